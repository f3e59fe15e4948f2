"""The Rounds tab: a player for any auction that runs in rounds."""

from workbench.views.rounds.view import RoundsView

__all__ = ["RoundsView"]
