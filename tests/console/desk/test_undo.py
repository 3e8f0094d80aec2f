"""Every command has an inverse or is listed as having none, and each inverse restores what it reads."""

import datetime

import pytest

from console.desk.desk import Desk
from console.desk.storage import session_loading
from console.desk.undo.inverses import INVERSES
from console.desk.user.profile import Profile
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.model.instruments.strategies import Leg
from emulator.model.units import OPENING_BELL, SECOND
from tests.support.markets import ABC_CALL, CALL, HIGH_CALL, PUT, SIMULATED

JANUARY = datetime.date(2027, 1, 15)
SECOND_CLASS = f'[[classes]]\nsymbol = "ABC"\npmm = "CMM1"\ncmms = ["PMM"]\nseries = ["{ABC_CALL}"]\n'
NOT_UNDONE = {
    # Orders and trades
    do.Order, do.Auction, do.Cancel, do.Replace, do.Respond, do.Handle, do.TradeStock, do.Hold,
    # What the exchange cannot take back, and a question
    do.Rotate, do.Reenter, do.RequestReinstatement, do.ReportPositions, do.RequestReview,
    # Market control
    do.UnderlyingOpen, do.Away, do.Delay, do.OpenWithoutUnderlying, do.DirectRotation, do.Halt, do.LimitState, do.Close,
    do.NextDay, do.CorporateAction, do.Reinstate, do.SetPace, do.GapStock, do.ShockVolatility, do.ShockMarket,
    do.SetEarnings, do.FreezeFeed, do.Sweep, do.Competitor, do.Disconnect, do.Reconnect, do.Refuse, do.RuleOnTrade,
}  # fmt: skip
ACTS = [
    do.Quote("PMM", CALL, 10, 1, 900, 1),
    do.Quote("PMM", None, 5, 1, 490, 1, legs=(Leg(CALL, "buy"), Leg(HIGH_CALL, "sell"))),
    do.MassQuote("PMM", (do.QuoteEntry(CALL), do.QuoteEntry(PUT, 20, 2, 800, 2))),
    do.ReleaseQuote("PMM", PUT),
    do.AdjustQuotes("PMM", "XYZ", bid_ticks=-2, size=9),
    do.PullQuotes("PMM", "XYZ"),
    do.PullAll("PMM"),
    do.AutoQuote("PMM", "XYZ", False),
    do.AutoQuote("PMM", "XYZ", size=3, profile="fast", reenter_after=SECOND),
    do.QuoteTerms("PMM", "XYZ", 5, profile="fast", expiry=JANUARY),
    do.QuoteGuards("PMM", jump=5),
    do.FitCurve("PMM", "XYZ"),
    do.SetCurve("PMM", "XYZ", JANUARY, skew=0.01),
    do.Risk("PMM", "XYZ", SECOND, 1, 2, 3, 4, "series"),
    do.MarketRisk("PMM", SECOND, 2),
    do.Configure({"rapid_margin": 50, "auction": SECOND}),
    do.AutoOpen("PMM", "XYZ", False),
    do.Appoint("PMM", "ABC", False),
    do.Backup("PMM", "ABC", True),
    do.AutoHedge("PMM", "XYZ", True, 5),
    do.AutoRespond("PMM", True),
    do.AutoHandle("PMM", "pim"),
    do.AcceptDirected("PMM", True),
    do.DeltaNeutral("PMM", True),
]


def test_every_command_is_undoable_or_listed_as_not():
    assert INVERSES.keys() ^ NOT_UNDONE == set(do.COMMANDS.values())
    assert {*map(type, ACTS), do.ResumeAll, do.FollowCurves, do.PinStrategy} == INVERSES.keys()


@pytest.fixture
def running(qapp, tmp_path):
    profile = Profile(tmp_path)
    desk = Desk(profile, session_loading.start(read_scenario(f"edition = 2\n{SIMULATED}{SECOND_CLASS}")[0], profile))
    desk.runner.advance(OPENING_BELL + 5 * SECOND - desk.view.now)
    level = desk.view.classes["XYZ"].pricing.surface.curve_now(JANUARY, desk.view.now).level
    assert not desk.gateway.send(
        do.Quote("PMM", PUT, 30, 3, 700, 3),
        do.Risk("PMM", "XYZ", SECOND, 99, 99, 99, 99, book="complex"),
        do.SetCurve("PMM", "XYZ", JANUARY, level=level + 0.002),
    )
    yield desk
    desk.saver.close()


@pytest.mark.parametrize("command", ACTS, ids=lambda command: type(command).__name__)
def test_undo_and_redo_restore_each_part(running, command):
    steps = running.gateway.steps
    assert not running.gateway.send(command)
    _, step = steps.done
    for reverse, side in ((steps.undo, 0), (steps.redo, 1), (steps.undo, 0)):
        reverse()
        assert steps.report.whole, steps.report.text
        for part, sides in step.changes.items():
            found, wanted = part[0](running.view, *part[1:]), sides[side]
            if hasattr(wanted, "curve"):  # The engine keeps a curve's figures to six places.
                found, wanted = ([each.curve.level, each.curve.skew, each.curve.curvature] for each in (found, wanted))
                wanted = pytest.approx(wanted, abs=2e-6)
            assert found == wanted, part


def test_refusals_orders_and_others_commands_are_no_steps(running):
    running.gateway.send(do.Quote("PMM", CALL, 900, 1, 10, 1), do.Quote("PMM", "NONE"), do.AutoOpen("PMM", "NO", True))
    running.gateway.send(do.Order("a", "PMM", "firm", CALL, "buy", 1, 5), do.PullQuotes("CMM1", "XYZ"))
    assert len(running.gateway.steps.done) == 1
