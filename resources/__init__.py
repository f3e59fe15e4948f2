"""Files that ship with the application: examples, the icon, the style sheet and help."""

from pathlib import Path


def resource(*parts: str) -> Path:
    return Path(__file__).parent.joinpath(*parts)
