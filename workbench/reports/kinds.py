"""The formats of a report. Known without loading Qt."""

from pathlib import Path

from solvers.errors import InputError

KINDS = {"pdf": "PDF", "html": "Web page", "xlsx": "Excel workbook"}


def kind_of(path: Path) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in (*KINDS, "htm"):
        raise InputError(f"{path}: a report's name ends in .pdf, .html or .xlsx")
    return "html" if ending == "htm" else ending
