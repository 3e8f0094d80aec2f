import pytest

from emulator.files.scenarios import writer
from emulator.files.scenarios.reader import read_scenario
from emulator.model.errors import InputError
from tests.support.markets import BARE


@pytest.mark.parametrize(("line", "edition"), [("", 1), ("edition = 1", 1), ("edition = 2", 2)])
def test_a_scenario_has_an_edition_and_is_written_with_it(line, edition):
    scenario, _ = read_scenario(f"{line}\n{BARE}")
    written = writer.as_toml(writer.document(scenario))
    assert scenario.edition == edition
    assert f"edition = {edition}\n" in written
    assert read_scenario(written)[0] == scenario


@pytest.mark.parametrize(("value", "cause"), [("3", "has editions 1 to 2, not 3"), ('"new"', "expected a number")])
def test_an_unknown_edition_is_refused(value, cause):
    with pytest.raises(InputError, match=f"edition: .*{cause}"):
        read_scenario(f"edition = {value}\n{BARE}")
