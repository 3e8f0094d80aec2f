import datetime
from typing import Annotated, Literal, get_args, get_origin

import pytest
from msgspec import Struct

from emulator.bots.visible_events import VisibleEvents
from emulator.bots.wire_reader import from_wire
from emulator.model import events as ev
from emulator.model.settings import Settings
from emulator.model.wire import field_types, to_wire, without_none

EVERYONES = """
    bbo away_quoted stock_price trade complex_trade series_opened underlying_opened underlying_waived delay_set
    rotation_directed rotation_started rapid_blocked imbalance class_opened halted limit_state_set class_closed
    series_expired day_started corporate_action_taken configured exposed exposure_ended directed_broadcast
    directed_broadcast_ended auction_started auction_ended trade_adjusted trade_busted earnings_set earnings_reported
""".split()  # noqa: SIM905
NOBODYS = "valued iteration pace_set stock_gapped volatility_shocked market_shocked competitor_set feed_frozen".split()  # noqa: SIM905
PARTIES = ("member", "buyer", "seller", "sender", "contra", "directed_to")


def example(hint, name, member):
    hint, _ = without_none(hint)
    hint = get_args(hint)[0] if get_origin(hint) is Annotated else hint
    if get_origin(hint) is Literal:
        return get_args(hint)[0]
    if get_origin(hint) is tuple:
        return (example(get_args(hint)[0], name, member),)
    if hint is Settings:
        return Settings()
    if issubclass(hint, Struct):
        return hint(**{key: example(each, key, member) for key, each in field_types(hint).items()})
    if hint is str:
        return member if name in PARTIES else f"order of {member}" if name.endswith("id") else "XYZ"
    return {int: 1_000_007, float: 0.25, bool: True, datetime.date: datetime.date(2026, 12, 21)}[hint]


@pytest.mark.parametrize("kind", ev.EVENTS)
def test_each_kind_of_event(kind):
    """A new kind fails here until someone has said whose it is."""
    visible = VisibleEvents("ME")
    visible.filter([example(ev.Accepted, "", member) for member in ("ME", "OTHER")])
    others, own = (example(ev.EVENTS[kind], "", member) for member in ("OTHER", "ME"))
    seen = [to_wire(each) for each in visible.filter([others])]
    assert len(seen) == (kind in EVERYONES)
    assert "OTHER" not in str([{**each, "id": None} for each in seen])  # A call for responses needs its id.
    assert bool(visible.filter([own])) == (kind not in NOBODYS)
    assert from_wire(to_wire(own)) == own


def test_a_kind_that_nobody_has_decided_on_is_hidden():
    class Novel(ev.Bbo, frozen=True):
        member: str = "ME"

    assert VisibleEvents("ME").filter([Novel("XYZ", 1, 1, 2, 1)]) == []


def test_a_fill_keeps_its_own_side_only():
    trade = ev.Trade("XYZ", 110, 5, "BROKER", "ME", "a", None, "priority", "entitlement", rule="713.01(b)")
    (seen,) = VisibleEvents("ME").filter([trade])
    assert seen == ev.Trade("XYZ", 110, 5, None, "ME", None, None, None, "entitlement")


def test_a_directed_order_does_not_name_its_sender():
    directed = ev.Directed("a", "ME", "BROKER", "XYZ", "buy", 110, 5, None, 0, 9)
    seen = VisibleEvents("ME").filter([directed, ev.Cancelled("a", 5, "requested", "XYZ")])
    assert len(seen) == 2 and "BROKER" not in str(seen)


def test_a_frozen_feed_only_falls_silent():
    events = [
        ev.FeedFrozen("ME", "XYZ", True, 5000), ev.StockPrice("XYZ", 5100), ev.StockPrice("ABC", 900),
        ev.UnderlyingOpened("XYZ", 5100, None, True, None), ev.FeedFrozen("ME", "XYZ", False, 5200),
    ]  # fmt: skip
    assert [(each.symbol, each.price) for each in VisibleEvents("ME").filter(events)] == [
        ("ABC", 900),
        ("XYZ", None),
        ("XYZ", 5200),
    ]
