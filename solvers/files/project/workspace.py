"""The project file's keys for what is not the market itself."""

from typing import Any

from solvers.files.project.fields import Field
from solvers.market.workspace import Workspace

KEYS = ("mechanism", "options")


def read_workspace(project: Field) -> Workspace:
    options = tuple((name, str(value.data)) for name, value in project.get("options", {}).pairs())
    return Workspace(project.get("mechanism", "").text() or None, options)


def workspace_keys(workspace: Workspace) -> dict[str, Any]:
    return {"mechanism": workspace.mechanism, "options": dict(workspace.options) or None}
