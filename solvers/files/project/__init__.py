"""The project file, `*.market.json`."""

from solvers.files.project.market import project_bytes, project_text, read_project, save

__all__ = ["project_bytes", "project_text", "read_project", "save"]
