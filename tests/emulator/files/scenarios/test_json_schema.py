import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from emulator.files.scenarios.json_schema import scenario_schema
from emulator.files.scenarios.reader import read_scenario
from emulator.model.errors import InputError
from tests.support.shell import call

ROOT = Path(__file__).parents[4]
PUBLISHED = "docs/reference/scenarios/scenario.schema.json"
VALIDATOR = Draft202012Validator(scenario_schema())
LISTING = {"symbol": "XYZ", "pmm": "PMM", "series": ["XYZ270115C00050000"]}


def test_the_published_schema_is_current(capfd):
    printed = call(capfd, "schema").out
    Draft202012Validator.check_schema(json.loads(printed))
    assert json.loads(printed) == scenario_schema()
    published = (ROOT / PUBLISHED).read_text(encoding="utf-8")
    assert json.loads(published) == scenario_schema(), f"run: openbell schema > {PUBLISHED}"


def test_every_case_and_drill_and_the_demo_validate():
    paths = [*(ROOT / "tests" / "cases").glob("*.toml"), *(ROOT / "resources" / "markets").glob("*.toml")]
    paths += (ROOT / "resources" / "drills").glob("*.toml")
    assert len(paths) > 50
    for path in paths:
        document = json.loads(json.dumps(tomllib.loads(path.read_text(encoding="utf-8")), default=str))
        assert [error.message for error in VALIDATOR.iter_errors(document)] == [], path.name


@pytest.mark.parametrize(
    "wrong",
    [
        {"titel": "x"},
        {"classes": []},
        {"seed": "one"},
        {"settings": {"ticks": "dime"}},
        {"classes": [LISTING | {"simulate": {}}]},
        {"steps": [{"do": "rotat"}]},
        {"steps": [{"do": "rotate", "member": "PMM"}]},
        {"steps": [{"do": "halt", "at": "soon"}]},
        {"steps": [{"do": "quote", "member": "PMM"}]},
        {"expect": [{"event": "trade", "size": 1}]},
        {"only": ["trades"]},
    ],
)
def test_the_schema_and_the_reader_refuse_the_same_mistakes(wrong):
    document = {"$schema": "scenario.schema.json", "classes": [LISTING]}
    assert VALIDATOR.is_valid(document)
    read_scenario(json.dumps(document))
    assert not VALIDATOR.is_valid(document | wrong)
    with pytest.raises(InputError):
        read_scenario(json.dumps(document | wrong))
