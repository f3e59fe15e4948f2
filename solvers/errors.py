"""The errors that a user can cause. Their messages are written to be shown as they are."""


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class NotApplicable(InputError):
    """A sound market that the chosen method cannot handle. The message says why and what would do."""
