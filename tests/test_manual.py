"""The manual's examples run, and what it names exists."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QAction, QKeySequence

from console.drills import catalogue
from console.testing import ExchangeDriver
from emulator import commands, events
from emulator.files.scenarios.reader import read_scenario
from emulator.model.scenario import Simulation
from tests.support.shell import PYTHONPATH

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def page(name):
    return PAGES[ROOT / "docs" / f"{name}.md"]


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


SCENARIOS = {f"{path.stem}-{n}": text for path, whole in PAGES.items() for n, text in enumerate(blocks(whole, "toml"))}


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_scenario_does_what_it_says(name):
    scenario, expectations = read_scenario(SCENARIOS[name])
    if scenario.drill:
        assert catalogue.faults(scenario) == []
    else:
        assert expectations.expect
        ExchangeDriver().load(SCENARIOS[name]).check()


def test_the_example_tests_pass_in_a_project_of_their_own(tmp_path):
    (tmp_path / "xyz.toml").write_text(blocks(page("testing"), "toml")[0])
    (tmp_path / "test_examples.py").write_text("\n\n".join(blocks(page("testing"), "python")))
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:pytest-qt", "--openbell-scenarios", "*.toml"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": PYTHONPATH}, capture_output=True, text=True
    )
    assert "4 passed" in done.stdout, done.stdout


def test_every_link_leads_somewhere():
    for path, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), (path.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target], re.MULTILINE)
                assert anchor in {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}, anchor
    assert all(f"docs/{path.name}" in PAGES[ROOT / "README.md"] for path in PAGES if path.parent.name == "docs")


def test_every_picture_is_shown_and_the_animation_is_small():
    shown = set(re.findall(r"images/([\w.-]+)\)", "".join(PAGES.values())))
    assert {path.name for path in (ROOT / "docs" / "images").iterdir()} == shown
    assert (ROOT / "docs" / "images" / "tour.gif").stat().st_size < 2_000_000


def test_every_step_and_event_is_named():
    named = set(re.findall(r"`(\w+)`", page("scenarios")))
    assert {*commands.COMMANDS, *events.EVENTS, *Simulation.__struct_fields__} - named == set()


def test_the_first_morning_goes_as_told(qtbot, openbell_desk, tmp_path):
    runpy.run_path(str(ROOT / "docs" / "screenshots.py"))["first_morning"](openbell_desk, tmp_path)
    assert {path.name for path in tmp_path.glob("*.png")} <= {
        path.name for path in (ROOT / "docs" / "images").iterdir()
    }


def test_the_manual_has_every_shortcut_and_no_other(openbell_desk):
    actions = openbell_desk.open("demo").window.findChildren(QAction)
    real = {keys.toString() for action in actions for keys in action.shortcuts()}

    stand_ins = page("shortcuts").partition("## Keys that the system takes")[2]  # Held by tests/console/test_keys.py.

    def named(*pages):
        found = re.findall(r"`((?:Ctrl|Alt|Shift)\+[^`]+|F\d+)`", "".join(map(page, pages)).replace(stand_ins, ""))
        return {QKeySequence(keys).toString() for keys in found}

    assert named("shortcuts", "desk") == real
    assert named("quoting", "positions") <= real
