"""Edition 3's market is edition 2's with parts, each of which can be chosen by itself."""

from typing import get_args

import pytest
from msgspec.structs import replace

from emulator import Market
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.scenario import Part, Step
from emulator.model.units import OPENING_BELL, SECOND
from emulator.store.state import snapshot
from tests.bench.truths.consequences import USUAL_LIMITS
from tests.bench.truths.markets import Played, invented

KIND = "$50 at 30%"
TROUBLE = (do.Sweep("XYZ"), do.ShockVolatility("XYZ", 3), do.SetPace("fast"), do.GapStock("XYZ", -2))


def troubled(simulate):
    scenario = invented(KIND, 5, limits=USUAL_LIMITS, quoter="reenter_after = 1", simulate=simulate, edition=2)
    steps = [Step(OPENING_BELL + (5 + 3 * number) * SECOND, each) for number, each in enumerate(TROUBLE)]
    steps += [Step(OPENING_BELL + 20 * SECOND, do.NextDay(scenario.date.replace(day=23)))]
    return replace(scenario, steps=(*scenario.steps, *steps))


def events_of(scenario, *, through_checkpoints=False):
    market, events = Market(scenario), []
    for seconds in (6, 12, 19, 2 * 86_400 - 5, 2 * 86_400 + 5):
        events += market.advance_to(OPENING_BELL + seconds * SECOND)
        market = snapshot.load(snapshot.dump(market, scenario), scenario) if through_checkpoints else market
    return events


def test_without_its_parts_model_3_gives_the_events_of_model_2():
    assert events_of(troubled("model = 3, parts = [], complex_share = 0.08")) == events_of(troubled("model = 2"))


@pytest.mark.parametrize("part", get_args(Part))
def test_each_part_plays_by_itself_and_survives_checkpoints(part):
    scenario = troubled(f'parts = ["{part}"]')
    events = events_of(scenario)
    assert events != events_of(troubled("model = 2"))
    assert events == events_of(scenario, through_checkpoints=True)


def rivals_spreads(played):
    books = played.view.series.values()
    return [top[2] - (top[0] or 0) for book in books for name, top in book.quotes.items() if name != "PMM"]


QUIET = "orders_per_minute = 0, opening_orders = 0, jumps = false"


def test_rivals_answer_being_undercut():
    def spreads(width):
        played = Played(invented("index at 2,400", 5, quoter=f"width = {width}", simulate=QUIET, edition=3))
        played.to(20)
        return sum(rivals_spreads(played))

    assert 0.55 < spreads(0.5) / spreads(3) < 0.8


def test_rivals_widen_when_they_are_hurt_and_then_recover():
    def spreads(*commands):
        played = Played(invented("index at 2,400", 5, quoter="width = 3", simulate=QUIET, edition=3))
        played.to(5)
        for command in commands:
            played.send(command)
        found = []
        for seconds in (15, 200):
            played.to(seconds)
            found.append(sum(rivals_spreads(played)))
        return played, found

    (swept, hurt), (_, unhurt) = spreads(do.Sweep("XYZ", count=30)), spreads()
    assert any(each.seller == "CMM1" for each in swept.of(ev.Trade))
    assert hurt[0] > 1.3 * unhurt[0]
    assert hurt[1] / unhurt[1] < 0.85 * hurt[0] / unhurt[0]
