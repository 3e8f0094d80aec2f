"""The manual's examples run, its steps work, its links lead somewhere, and what it takes from the code is current."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QKeySequence

from console.drills import catalogue
from console.system import keys
from console.testing import ExchangeDriver
from emulator.files.scenarios.reader import read_scenario
from emulator.model.scenario import Simulation
from tests.support.shell import PYTHONPATH

ROOT = Path(__file__).parents[1]
DOCS, GUIDE = ROOT / "docs", ROOT / "docs" / "guide"
PAGES = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *sorted(DOCS.rglob("*.md")))}
WALKS = {walk.__name__.replace("_", "-"): walk for walk in runpy.run_path(str(DOCS / "screenshots.py"))["WALKS"]}


def page(name):
    return PAGES[DOCS / f"{name}.md"]


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def links(path):
    """Returns the file and the anchor of each link and picture on a page."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[path])
    return [((path.parent / file).resolve() if file else path, anchor) for file, anchor in found]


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
    examples = blocks(page("reference/driver") + page("guide/write-a-gui-test"), "python")
    (tmp_path / "xyz.toml").write_text(blocks(page("reference/driver"), "toml")[0])
    (tmp_path / "test_examples.py").write_text("\n\n".join(examples))
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:pytest-qt", "--openbell-scenarios", "*.toml"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": PYTHONPATH}, capture_output=True, text=True
    )
    assert f"{len(examples) + 1} passed" in done.stdout, done.stdout


def test_the_worked_example_of_limits_is_what_the_exchange_counts():
    table = re.findall(r"^\| (09:\S+) \| You (\w+) (\d+) (\w)\w+ \| (.+) \|$", page("guide/set-limits"), re.MULTILINE)
    series = {"c": "XYZ 2027-01-15 50 C", "p": "XYZ 2027-01-15 50 P"}
    exchange = ExchangeDriver().load(f'[[classes]]\nsymbol = "XYZ"\npmm = "PMM"\nseries = {list(series.values())}')
    exchange.send("risk", member="PMM", symbol="XYZ", period=5, volume=100, percent=50, vega=60, delta=60)
    for each in series.values():
        exchange.send("quote", member="PMM", series=each, bid=1.00, bid_size=50, ask=1.10, ask_size=50)
    exchange.send("underlying_open", symbol="XYZ")
    for time, mine, qty, right, _ in table:
        exchange.advance_to(time)
        order = {"series": series[right], "side": "buy" if mine == "sell" else "sell", "qty": int(qty)}
        exchange.send("order", id=time, member="EAM", capacity="priority", **order)
    (removal,), (time, *_, figures) = exchange.events("quotes_removed"), table[-1]
    assert (removal["at"][:8], removal["limits"]) == (time, ["delta"])
    counted = [removal[name] for name in ("volume", "percent", "vega", "delta")]
    assert counted == [float(figure.strip("* ")) for figure in figures.split("|")]


def test_every_link_leads_somewhere():
    for path in PAGES:
        for target, anchor in links(path):
            assert target.exists(), (path, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target], re.MULTILINE)
                anchors = {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}
                assert anchor in anchors, (path, anchor)


def test_every_page_and_picture_can_be_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for path in reached:
        reached += {target for target, _ in links(path)}.difference(reached) if path in PAGES else ()
    assert {*PAGES, *DOCS.rglob("images/*")} - set(reached) == set()
    assert (DOCS / "images" / "tour.gif").stat().st_size < 2_000_000


def test_every_file_and_folder_that_the_development_pages_name_exists():
    tops = ("console", "emulator", "packaging", "resources", "tests", ".ci")
    paths = "\n".join(f"/{path.relative_to(ROOT).as_posix()}/" for top in tops for path in (ROOT / top).rglob("*"))
    pages = "".join(text for path, text in PAGES.items() if path.parent.name == "development")
    named = re.findall(r"`([\w./]+(?:\.py|/))`", pages)
    assert named and [name for name in named if f"/{name.rstrip('/')}/" not in paths] == []


def test_every_key_of_a_simulation_is_named():
    assert set(Simulation.__struct_fields__) <= set(re.findall(r"`(\w+)`", page("reference/scenarios/README")))


def test_the_generated_parts_are_current(openbell_desk, monkeypatch):
    monkeypatch.setattr(keys, "system", lambda: "")
    stale = runpy.run_path(str(DOCS / "generate.py"))["stale_pages"](openbell_desk)
    assert list(stale) == [], "run: python docs/generate.py"


def test_the_guide_names_only_real_shortcuts():
    def named(text):
        return {QKeySequence(each).toString() for each in re.findall(r"`((?:Ctrl|Alt|Shift)\+[^`]+|F\d+)`", text)}

    guide = "".join(text for path, text in PAGES.items() if path.parent == GUIDE)
    assert {"F5", "Ctrl+N"} <= named(guide) <= named(page("reference/shortcuts"))


def test_the_glossary_has_one_short_entry_for_each_term_in_order():
    _, *parts = re.split(r"^## (.+)\n", page("reference/glossary"), flags=re.MULTILINE)
    terms = parts[::2]
    assert terms == sorted(set(terms), key=str.lower)
    assert [term for term, text in zip(terms, parts[1::2], strict=True) if not 1 <= text.count(".") <= 2] == []


@pytest.mark.parametrize("name", [path.stem for path in PAGES if path.parent == GUIDE and path.stem != "README"])
def test_each_page_of_the_guide_goes_as_told(qtbot, openbell_desk, tmp_path, name):
    WALKS[name](openbell_desk, tmp_path)
    shown = {target.name for target, _ in links(GUIDE / f"{name}.md") if target.suffix == ".png"}
    assert {path.name for path in tmp_path.glob("*.png")} == shown
