"""The docs' snippets run, their links lead somewhere, and the generated page is up to date."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from twin.results.figures import FIGURES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def snippets(page):
    """The `python` and `sh` blocks. A `console` block is one that installs, or takes long."""
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.filterwarnings("ignore::twin.InputWarning")
@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=name_of)
def test_the_snippets_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {"__name__": "snippet"}
    for language, code in snippets(page):
        if language == "python":
            exec(compile(code, name_of(page), "exec"), names)
        else:
            done = subprocess.run(["sh", "-ec", code], capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_commands_that_are_not_run_use_real_flags(page):
    import typer.main

    from twin.cli.main import app

    commands = typer.main.get_command(app).commands
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    for command, rest in re.findall(r"(?:^|`|\$ |/)twin ([a-z]+)\b([^`\n#|]*)", text, re.MULTILINE):
        if flags := set(re.findall(r"(?<!\S)--[a-z-]+", rest)):
            assert flags <= {"--help", *(flag for each in commands[command].params for flag in each.opts)}, command


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_scenario_reference_is_up_to_date():
    writer = runpy.run_path(str(ROOT / "docs/write_reference.py"))
    assert writer["PAGE"].read_text(encoding="utf-8") == writer["page"](), "run python docs/write_reference.py"


def test_every_key_figure_is_defined_as_in_the_code():
    page = (ROOT / "docs/run-folder.md").read_text(encoding="utf-8")
    assert [name for name, it in FIGURES.items() if f"| `{name}` | {it.unit} | {it.definition} |" not in page] == []
