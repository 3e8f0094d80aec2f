"""A scenario's `[bin]` and `[defaults]`."""

from collections import Counter

import pytest

from emulator import Market, load_scenario
from emulator.files.scenarios import writer
from emulator.files.scenarios.invented_bin import MOST_CLASSES, symbol_of
from emulator.files.scenarios.reader import read_scenario
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.units import MINUTE, OPENING_BELL


def read(text):
    return read_scenario(f"edition = 2\n{text}")[0]


@pytest.mark.parametrize(("name", "count"), [("bin-20", 20), ("bin-50", 50), ("bin", 200)])
def test_a_shipped_bin_has_a_few_large_classes_and_many_small(name, count):
    scenario = load_scenario(name)
    sizes = sorted(len(each.series) for each in scenario.classes)
    assert len(sizes) == count
    assert sum(sizes) == pytest.approx(400 * count, rel=0.02)
    assert sizes[-1] > 2 * sizes[count // 2]
    opens = sorted(each.opens_at - OPENING_BELL for each in scenario.simulations.values())
    assert opens[count // 4] < MINUTE / 6 < MINUTE < opens[-1]


def test_no_two_classes_share_a_symbol():
    assert len({symbol_of(number) for number in range(MOST_CLASSES)}) == MOST_CLASSES


def test_the_seed_decides_it_and_it_can_be_written_out():
    first, again, other = (read(f"seed = {seed}\nuntil = 10:00:00\n[bin]\nclasses = 8") for seed in (1, 1, 2))
    assert first == again != other
    assert read_scenario(writer.as_toml(writer.document(first)))[0] == first


@pytest.mark.parametrize("date", ["2026-12-21", "2027-03-25", "2027-01-15", "2028-06-30"])
def test_a_bin_without_trouble_opens_by_itself_on_any_day(date):
    market = Market(read(f"date = {date}\n[bin]\nclasses = 3\nseries = 20\ntrouble = false"))
    events = market.advance_to(OPENING_BELL + 4 * MINUTE)
    assert [event.by for event in events if isinstance(event, ev.RotationStarted)][:3] == ["auto_open"] * 3
    assert not [event for event in events if isinstance(event, ev.Rejected | ev.QuotesRemoved)]


def test_each_thing_that_is_wrong_shows():
    market = Market(read("[bin]\nclasses = 50\nseries = 20\n[defaults]\nsimulate = { orders_per_minute = 0 }"))
    events = market.advance_to(OPENING_BELL + 100_000_000)
    kinds = Counter(type(event) for event in events)
    assert {event.reason for event in events if isinstance(event, ev.Imbalance)} >= {"market_orders"}
    assert kinds[ev.RapidBlocked]
    assert not kinds[ev.Rejected]
    assert 38 <= kinds[ev.ClassOpened] <= 46


@pytest.mark.parametrize("seed", range(4))
def test_the_imbalance_comes_on_any_seed(seed):
    events = Market(read(f"seed = {seed}\nbin = {{ classes = 2, series = 20 }}")).advance_to(OPENING_BELL + 3_000_000)
    assert [event.reason for event in events if isinstance(event, ev.Imbalance)][:1] == ["market_orders"]


def test_defaults_fill_in_a_class_and_override_a_bin():
    scenario = read("""
        steps = [{ at = 09:31:00, do = "halt", symbol = "BALQ" }]
        bin = { classes = 2, series = 20 }
        classes = [{ symbol = "XYZ", cmms = [], simulate = { price = 50 } }]
        [defaults]
        pmm = "PMM"
        cmms = ["CMM9"]
        rapid_delay = 10
        expiries = [2027-01-15]
        strikes = [45, 50]
        simulate = { volatility = 0.5, price = 48 }
    """)
    assert [(each.symbol, each.cmms, len(each.series)) for each in scenario.classes] == [
        ("XYZ", (), 4),
        ("BALQ", ("CMM9",), 4),
        ("CEMQ", ("CMM9",), 4),
    ]
    assert {each.settings.rapid_delay for each in scenario.classes} == {10_000_000}
    assert [(each.price, each.volatility) for each in scenario.simulations.values()][:2] == [(5000, 0.5), (4800, 0.5)]
    assert scenario.simulations["BALQ"].venues == ("AWX1", "AWX2")
    assert [step.at for step in scenario.steps] == sorted(step.at for step in scenario.steps)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("edition = 1\n[bin]", "bin: a bin needs edition 2 or later"),
        ("edition = 2\n[bin]\nclasses = 0", "bin: classes must be from 1 to 500"),
        ("edition = 2\n[bin]\nclases = 5", "classes"),
        ("edition = 2\nbin = 5", "bin: "),
        ("edition = 2\n[bin]\nclasses = 500\nseries = 4000", "more than 200,000 series"),
        ("edition = 2\n[bin]\nclasses = 1\n[defaults]\nsymbol = 'A'", "defaults: "),
        ("edition = 2\n[bin]\nclasses = 1\n[defaults]\nsimulate = 3", "simulate: "),
    ],
)
def test_a_bad_one_is_refused_with_its_cause(text, why):
    with pytest.raises(InputError, match=why):
        read_scenario(text)
