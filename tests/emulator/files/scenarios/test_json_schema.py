import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from jsonschema.validators import extend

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


def all_that_apply(validator, cases, table, schema):
    """Check `allOf`, but pass over each case whose `if` asks for another tag, which the library is slow to find out."""

    def is_for_another(case):
        asked = case.get("if", {}).get("properties", {}) if isinstance(table, dict) and "else" not in case else {}
        return any("const" in rule and table.get(key, rule["const"]) != rule["const"] for key, rule in asked.items())

    return VALIDATOR.VALIDATORS["allOf"](validator, [case for case in cases if not is_for_another(case)], table, schema)


def test_every_case_and_drill_and_the_demo_validate():
    paths = [*(ROOT / "tests" / "cases").glob("*.toml"), *(ROOT / "resources" / "markets").glob("*.toml")]
    paths += (ROOT / "resources" / "drills").glob("*.toml")
    assert len(paths) > 50
    validator = extend(Draft202012Validator, {"allOf": all_that_apply})(scenario_schema())
    for path in paths:
        document = json.loads(json.dumps(tomllib.loads(path.read_text(encoding="utf-8")), default=str))
        assert [error.message for error in validator.iter_errors(document)] == [], path.name
    assert not validator.is_valid({"classes": [LISTING], "steps": [{"do": "rotate", "member": "PMM"}]})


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
