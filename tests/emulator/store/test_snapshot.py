import zlib

import msgspec
import pytest

from emulator import Market
from emulator.store import snapshot
from tests.support.sessions import BUSY_SCENARIO


def test_a_loaded_market_goes_on_as_the_one_that_was_stored():
    market = Market(BUSY_SCENARIO)
    market.advance_to(BUSY_SCENARIO.until - 30_000_000)
    packed = snapshot.dump(market, BUSY_SCENARIO)
    twin = snapshot.load(packed, BUSY_SCENARIO)
    assert twin.scenario is BUSY_SCENARIO
    assert b"Busy" not in zlib.decompress(packed)
    assert twin.advance_to(BUSY_SCENARIO.until) == market.advance_to(BUSY_SCENARIO.until)


@pytest.mark.parametrize(
    "kind",
    [
        ("pathlib", "Path", []),
        ("emulator.market.simulation.edition1.class_day", "Random", []),
        ("emulator.market.schedule", "Agenda", ["entries", "renamed"]),
    ],
)
def test_only_the_programs_own_classes_are_built_and_only_as_they_are_today(kind):
    with pytest.raises(snapshot.SnapshotError):
        snapshot.load(zlib.compress(msgspec.json.encode([[kind], [[0, []]], [[9, 0]]])))


def test_state_that_is_not_plain_data_is_refused_when_it_is_stored():
    with pytest.raises(TypeError, match="cannot be stored"):
        snapshot.dump({"callback": print})
