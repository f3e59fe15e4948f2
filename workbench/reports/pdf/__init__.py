"""A report as a PDF, with real text and vector diagrams."""

from workbench.reports.pdf.document import write_pdf

__all__ = ["write_pdf"]
