"""Finds out, before Qt starts, whether it can. Qt itself would abort with a misleading message."""

import ctypes
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from solvers.errors import InputError

_WITHOUT_WINDOW = "The other commands work without one: see auction-workbench --help."


def require_display() -> None:
    """Raises `InputError` with the remedy if no window can open."""
    if sys.platform != "linux":
        return
    platform = re.split("[:;]", os.environ.get("QT_QPA_PLATFORM", ""))[0]
    display = os.environ.get("DISPLAY")
    if platform not in ("", "xcb") or (not platform and os.environ.get("WAYLAND_DISPLAY")):
        require_libraries("offscreen")
    elif not display:
        raise InputError(
            "there is no display for the window. Run it on a desktop, connect with 'ssh -X', "
            f"or start it with xvfb-run. {_WITHOUT_WINDOW}"
        )
    else:
        require_libraries("xcb")
        if not _display_answers():
            raise InputError(f"the display {display} does not answer; check DISPLAY. {_WITHOUT_WINDOW}")


def require_libraries(platform: str) -> None:
    """Raises `InputError` with the remedy if Linux lacks libraries for this platform plugin of Qt's."""
    package = importlib.util.find_spec("PySide6")
    if sys.platform != "linux" or not (package and package.origin):
        return
    plugin = Path(package.origin).parent / "Qt" / "plugins" / "platforms" / f"libq{platform}.so"
    # A distribution's own build of Qt keeps its plugins elsewhere, and installs what they need.
    if plugin.exists() and (missing := missing_libraries(plugin)):
        raise InputError(remedy(missing))


def missing_libraries(binary: Path) -> list[str]:
    try:
        ctypes.CDLL(str(binary))
    except OSError as error:
        # The loader names only the first.
        names = re.findall(r"(lib\S+): cannot open", str(error))
        if shutil.which("ldd"):
            listing = subprocess.run(["ldd", binary], capture_output=True, text=True, check=False).stdout
            names += re.findall(r"(\S+) => not found", listing)
        return sorted(set(names))
    return []


def remedy(libraries: Sequence[str]) -> str:
    debian = " ".join(dict.fromkeys(map(_debian_package, libraries)))
    fedora = " ".join(f"'{library}()(64bit)'" for library in libraries)
    return (
        f"Qt needs system libraries that are missing: {', '.join(libraries)}\n"
        f"On Debian or Ubuntu: sudo apt-get install {debian}\n"
        f"On Fedora: sudo dnf install {fedora}"
    )


def _debian_package(library: str) -> str:
    """By Debian's naming rule: libEGL.so.1 is in libegl1, and libdbus-1.so.3 in libdbus-1-3."""
    name, _, version = library.lower().partition(".so.")
    if name in ("libglib-2.0", "libgthread-2.0"):
        return "libglib2.0-0"
    return f"{name}-{version}" if name[-1].isdigit() else name + version


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed
