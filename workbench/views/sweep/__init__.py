"""What happens as one number varies."""

from workbench.views.sweep.view import SweepView

__all__ = ["SweepView"]
