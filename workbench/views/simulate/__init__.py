"""How often things happen, over many random markets."""

from workbench.views.simulate.view import SimulateView

__all__ = ["SimulateView"]
