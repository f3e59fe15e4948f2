"""Named variants of the market, and what differs between two."""

from workbench.views.scenarios.view import ScenariosView

__all__ = ["ScenariosView"]
