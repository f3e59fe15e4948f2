import shutil
import subprocess
import sys

import pytest

from workbench import preflight
from workbench.cli.main import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have what Qt needs")


@pytest.fixture
def bare(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_without_a_display_the_remedy_is_given(bare, capsys):
    assert main([]) == 2
    assert "there is no display" in capsys.readouterr().err


def test_missing_libraries_give_the_command_that_installs_them(bare, monkeypatch, capsys):
    missing = ["libEGL.so.1", "libdbus-1.so.3", "libxcb-cursor.so.0", "libxkbcommon-x11.so.0"]
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(preflight, "missing_libraries", lambda _: missing)

    assert main([]) == 2
    command = "sudo apt-get install libegl1 libdbus-1-3 libxcb-cursor0 libxkbcommon-x11-0"
    assert command in capsys.readouterr().err


@pytest.mark.skipif(not (shutil.which("cc") and shutil.which("ldd")), reason="needs a C compiler")
def test_every_missing_library_is_found_at_once(tmp_path):
    def build(name, *needs):
        command = ["cc", "-shared", "-xc", "/dev/null", "-o", name, "-L.", "-Wl,--no-as-needed"]
        subprocess.run([*command, *(f"-l:{need}" for need in needs)], cwd=tmp_path, check=True)

    absent = ["libfirst.so.1", "libsecond.so.2"]
    for name in absent:
        build(name)
    build("plugin.so", *absent)

    assert preflight.missing_libraries(tmp_path / "plugin.so") == absent
    assert preflight.missing_libraries(tmp_path / absent[0]) == []
