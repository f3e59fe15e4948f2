"""Every mechanism, side by side."""

from workbench.views.compare.view import CompareView

__all__ = ["CompareView"]
