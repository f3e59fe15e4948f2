"""The Lots tab: how a bundling equilibrium ties the goods together."""

from workbench.views.lots.view import LotsView

__all__ = ["LotsView"]
