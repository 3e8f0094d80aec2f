"""A view's series come back from a checkpoint whole, whichever of them are read."""

import dataclasses
from random import Random

import pytest

from console.desk.storage.replay import VIEW_PACKAGES
from console.views.folds.apply import apply_events
from console.views.state.books import FILL_SHOWN_FOR, SeriesView
from console.views.view import View
from emulator import Market
from emulator.model import events as ev
from emulator.store.state import snapshot
from tests.bench.truths.markets import Played, invented
from tests.support import flow
from tests.support.sessions import random_session

FIELDS = [field.name for field in dataclasses.fields(SeriesView)]


def fields_of(book):
    found = {name: getattr(book, name) for name in FIELDS} | {"resting": [each.entry for each in book.resting.values()]}
    return {name: list(value.items()) if isinstance(value, dict) else value for name, value in found.items()}


@pytest.fixture
def view():
    played = Played(invented("$50 at 30%", 3))
    played.to(20)
    return played.view


@pytest.mark.parametrize("seed", range(4))
def test_no_field_is_lost(seed, tmp_path):
    def watch(recording):
        if recording.view.seq % 5 == 0:
            loaded = snapshot.load(snapshot.dump(recording.view), packages=VIEW_PACKAGES)
            assert list(map(fields_of, loaded.series.values())) == list(map(fields_of, recording.view.series.values()))
            compared.append(recording.now)

    compared = []
    random_session(tmp_path / "s", seed, watch, count=120)
    assert compared


def test_nor_one_that_is_seldom_set(view):
    series = next(iter(view.series))
    book = SeriesView(
        series, "XYZ", quotes={"B": (None, 0, 5, 1), "A": (1, 2, 3, 4)}, away={"A": (None, 0, None, 0)},
        resting={"o": next(iter(view.blotter.open.values()))}, typed=True, pulled=(5, 6, None, 0),
        legging={"buy": ev.Legging(series, "buy", "c", "B", 17, 18)},
        valued=ev.Valued(series, 0, seq=7, at=8, rule="x"), last=9, last_mark=0, volume=10, priced_at=11,
        pulled_at=(None, 12), fills=(view.blotter.trades[0],), backup="B", over_limit=True,
        rotation=(view.blotter.trades[1], ev.SeriesOpened(series, None, 0, 13, 14, seq=15, at=16, rule="701")),
    )  # fmt: skip
    for name in FIELDS:
        setattr(view.series[series], name, getattr(book, name))
    blank = fields_of(SeriesView("", ""))
    assert all(value != blank[name] for name, value in fields_of(book).items()), "give the new field a value here"
    loaded = snapshot.load(snapshot.dump(view), packages=VIEW_PACKAGES)
    assert fields_of(loaded.series[series]) == fields_of(book)
    assert loaded.series[series].resting["o"] is next(iter(loaded.blotter.open.values()))


def test_they_are_all_there_before_any_is_read(view):
    names, loaded = view.classes["XYZ"].series, snapshot.load(snapshot.dump(view), packages=VIEW_PACKAGES).series
    assert list(loaded) == list(loaded.keys()) == names
    assert len(loaded) == len(names)
    assert names[3] in loaded
    assert loaded.get(names[5]) is loaded[names[5]]
    assert [(name, book.series) for name, book in loaded.items()] == list(zip(names, names, strict=True))
    assert "ABC" not in loaded
    assert loaded.get("ABC") is None
    with pytest.raises(KeyError):
        loaded["ABC"]


def test_a_fill_is_kept_only_while_it_is_shown(view):
    last = view.blotter.own_trades[-1]
    apply_events(view, (), max(view.now, last.at + FILL_SHOWN_FOR - 1))
    assert view.series[last.series].fills[-1] == last
    apply_events(view, (), last.at + FILL_SHOWN_FOR)
    assert not any(book.fills for book in view.series.values())


@pytest.mark.parametrize("seed", range(4))
def test_a_checkpoint_holds_them_as_they_were_though_the_view_moves_on(seed):
    market, view, twin, begun = Market(flow.SCENARIO), View.of(flow.SCENARIO), View.of(flow.SCENARIO), []
    for number, (_, events) in enumerate(flow.play(market, Random(seed), 400)):
        apply_events(view, events, market.now)
        apply_events(twin, events, market.now)
        if number % 50 == 0:
            if number == 200:
                view = snapshot.load(snapshot.dump(view), packages=VIEW_PACKAGES)
            pieces = snapshot.in_pieces(view)
            begun.append((snapshot.dump(twin), b"".join(iter(pieces.__next__, None)), pieces))
    view.series.reset(next(iter(view.series)))
    for expected, start, rest in begun:
        assert start + b"".join(rest) == expected
