"""The edition of what the window opens."""

from pathlib import Path

import pytest

from console.desk.storage import session_loading
from console.desk.user.profile import Profile
from emulator import InputError
from emulator.model.editions import NEWEST

CHAIN = Path(__file__).parents[2] / "fixtures" / "chains" / "wide-markets.csv"


@pytest.mark.parametrize("edition", [None, 3])
def test_new_and_import_follow_the_edition_of_the_test(desk, edition):
    desk.open(CHAIN, edition=edition).trigger("new")
    scenario = desk.window.desk.loaded.scenario
    assert (scenario.title, scenario.edition) == ("Demo market", edition or 2)
    desk.trigger("import_chain")
    desk.pick_file(CHAIN)
    desk.click("import_open")
    scenario = desk.window.desk.loaded.scenario
    assert (scenario.title, scenario.edition) == (CHAIN.name, edition or 2)


def test_outside_a_test_the_window_opens_the_newest(tmp_path):
    loaded = session_loading.open_file(CHAIN, Profile(tmp_path))
    loaded.close()
    assert loaded.scenario.edition == NEWEST
    with pytest.raises(InputError, match="a saved session keeps its edition"):
        session_loading.open_file(loaded.journal.path, Profile(tmp_path), edition=2)
