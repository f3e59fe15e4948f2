"""The manual's commands and code run, print what it says they print, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from solvers.mechanisms.registry import mechanisms
from workbench.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(
        r"^```(console|python|csv)(?: +(\S+))?\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE
    )


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_commands_and_code_of_a_page_run_in_order(page, tmp_path, monkeypatch, capsys, qapp):
    """A `csv` block with a name becomes that file. Each line shown under a command must be printed."""
    monkeypatch.chdir(tmp_path)
    assert main(["examples", "--copy", "."]) == 0
    names = {}
    for kind, name, block in blocks(page):
        if kind == "csv" and name:
            Path(name).write_text(block, encoding="utf-8")
        elif kind == "python":
            exec(compile(block, str(page), "exec"), names)
        elif kind == "console":
            for step in block.replace("\\\n", " ").split("$ auction-workbench ")[1:]:
                command, *shown = step.splitlines()
                capsys.readouterr()
                status = main(shlex.split(command, comments=True))
                printed = squeezed("".join(capsys.readouterr()))
                assert status == (2 if step.count("\nerror: ") else 0), f"{command}\n{printed}"
                for line in shown:
                    assert all(squeezed(part) in printed for part in line.split("…")), f"{line}\n{printed}"


@each_page
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text_of(page))

    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page_and_its_test_command_is_the_one_that_ci_runs():
    readme = text_of(PAGES[0])
    command = next(line for line in readme.splitlines() if "pytest" in line)

    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert command in text_of(ROOT / ".ci" / "run")


def test_every_mechanism_and_option_is_documented():
    page = text_of(ROOT / "docs" / "mechanisms.md")

    for mechanism in mechanisms():
        assert f"## `{mechanism.name}`" in page
        assert [option.name for option in mechanism.options if f"`{option.name}" not in page] == []
