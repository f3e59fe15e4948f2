"""The Diagnosis tab: which prices can clear the market, and why."""

from workbench.views.diagnosis.view import DiagnosisView

__all__ = ["DiagnosisView"]
