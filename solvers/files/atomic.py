"""Writing a file so that a failure at any moment leaves the old one whole."""

import contextlib
import errno
import os
import secrets
import shutil
from pathlib import Path

from solvers.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Raises `InputError` with the cause. A link is followed, and the file keeps its permissions."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(content)  # A pipe or a device is written to, never replaced.
        else:
            _replace(Path(os.path.realpath(path)), content)
    except FileNotFoundError as error:
        raise InputError(f"{path}: cannot be written: there is no folder {Path(path).parent}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


def _replace(target: Path, content: bytes) -> None:
    # Renaming over a file needs no right to write to it, so that is tested here.
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "the file is read-only")
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                with contextlib.suppress(OSError):  # Some file systems have no permissions.
                    shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except BaseException:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise


def refuse_overwriting(path: str | os.PathLike[str], *sources: str | os.PathLike[str] | None) -> None:
    """A conversion or a report never takes the place of what it was made from."""
    for source in filter(None, sources):
        if os.path.isfile(path) and os.path.isfile(source) and os.path.samefile(path, source):
            raise InputError(f"{path}: this is the file being read; choose another name")
