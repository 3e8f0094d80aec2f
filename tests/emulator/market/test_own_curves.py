"""A member's curves are a model: they know the market only from the prices that the member can see."""

import datetime
from contextlib import closing

import numpy as np
import pytest
from msgspec.structs import replace

from console.desk.storage.carry_over import carried_over
from console.views.folds.apply import apply_events
from console.views.market.class_status import quote_status
from console.views.view import View
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.quote_terms import USUAL_LEAN, Terms
from emulator.model.sentences import is_broadcast, sentence
from emulator.model.units import DAY, OPENING_BELL, SECOND
from emulator.pricing import smile
from emulator.pricing.fitting import drifts
from emulator.store.journal import Journal
from emulator.store.session import Session
from emulator.store.state import snapshot
from tests.bench.truths import consequences, curve_rows
from tests.bench.truths.markets import INVENTED, Played, invented

JANUARY, FEBRUARY, JUNE = datetime.date(2027, 1, 15), datetime.date(2027, 2, 19), datetime.date(2027, 6, 18)
CALL, FAR_PUT = "XYZ270115C00050000", "XYZ270618P00050000"
QUIET = "jumps = false, orders_per_minute = 0, opening_orders = 0"
HOLD = do.FollowCurves("PMM", every=0)


def market(kind="$50 at 30%", seed=3, *, quoting=True, to=2, **more):
    scenario = invented(kind, seed, edition=3, **{"simulate": QUIET, **more})
    played = Played(scenario if quoting else replace(scenario, steps=()))
    played.to(to)
    return played


def shock(played, points):
    played.send(do.ShockVolatility("XYZ", points, sweep=False))


def hidden(played):
    return played.market._state.simulated["XYZ"].fair


def pricing(played):
    return played.view.classes["XYZ"].pricing


def misses(played, expiry=None):
    """From each of the desk's values to the market's, in half widths."""
    fair, theos = hidden(played), played.theos()
    found = np.abs([theos[each] for each in fair.series] - fair.pricer.values(fair.stock, played.market.now))
    return (found / fair.half_widths)[[expiry is None or f"{expiry:%y%m%d}" in each for each in fair.series]]


def status(played):
    return quote_status(played.view, played.view.classes["XYZ"]).word


def quote(played, series, member="PMM"):
    return played.view.series[series].quotes[member].prices


def refusal(played, command):
    return next(each.message for each in played.send(command) if isinstance(each, ev.Rejected))


def test_nothing_of_a_members_changes_when_only_the_hidden_surface_does():
    def everything(points):
        played = market()
        engine, fair = played.market, hidden(played)
        fair.shift_volatility(points, engine.now)
        fair.price_in(engine.now)
        fair.values = fair.pricer.values(fair.stock, engine.now)
        found = [engine.preview_quotes(member, "XYZ", Terms(), fair.series) for member in ("PMM", "CMM1")]
        for member in ("PMM", "CMM1"):
            found += [engine._state.theo(member, "XYZ", CALL), engine._state.deltas(member, "XYZ", fair.series)]
            found += played.send(do.AutoQuote(member, "XYZ", True)) + played.send(do.FitCurve(member, "XYZ"))
            found.append(engine._state.simulated["XYZ"].quoting.makers[member].marks.tolist())
        return [*found, played.theos()], fair.values[fair.place(CALL)]

    (same, value), (other, higher) = everything(0.001), everything(10)
    assert higher > 1.2 * value
    assert same == other


@pytest.mark.parametrize("kind", INVENTED)
@pytest.mark.parametrize("points", [-8, 40])
def test_one_look_takes_in_a_shock(kind, points):
    played = market(kind, quoting=False)
    shock(played, points)
    assert misses(played).max() > 3
    played.to(3.2)
    assert misses(played).mean() < 0.3 and misses(played).max() < 1


def test_a_curve_too_low_to_have_a_slope_finds_the_market():
    played = market(quoting=False)
    played.send(do.GapStock("XYZ", -40, sweep=False))
    shock(played, 150)
    played.send(do.SetCurve("PMM", "XYZ", JANUARY, level=0.05))
    played.to(3)
    played.send(do.FitCurve("PMM", "XYZ"))
    assert misses(played).max() < 1


def test_no_later_expiry_is_left_with_less_variance():
    played = market(quoting=False)
    fair, follower = hidden(played), played.market._state.accounts["XYZ"]["PMM"].follower
    slopes = follower.slopes(fair.series, fair.stock, played.market.now)
    wanted = np.array([[1.0, -0.4, 0.0], [0.0, 0.0, 0.0]])
    rises, _ = drifts.stepped(slopes, 0 * wanted, wanted, np.ones(len(fair.series)), np.ones(3, dtype=bool))
    first, second, third = slopes.variances * (1 + rises) ** 2
    assert first == pytest.approx(second) and second < third and rises[2] == pytest.approx(0)


def test_carrying_over_keeps_what_is_held_and_lets_the_rest_follow(tmp_path):
    session = Session.start(invented("$50 at 30%", 3, edition=3, simulate=QUIET), tmp_path / "s")
    session.advance_to(OPENING_BELL + 2 * SECOND)
    session.send(do.ShockVolatility("XYZ", 5, sweep=False))
    session.send(do.FollowCurves("PMM", every=2 * SECOND, held=(JUNE,)))
    session.advance_to(OPENING_BELL + 5 * SECOND)
    apply_events(view := View.of(session.market.scenario), session.commit(), session.market.now)
    session.journal.close()
    with closing(Journal.open(tmp_path / "s")) as journal:
        played = Played(carried_over(journal, view))
    played.to(8)
    old, new = view.classes["XYZ"].pricing, pricing(played)
    assert (new.following.every, new.following.held) == (2 * SECOND, (JUNE,))
    for expiry in (JANUARY, JUNE):
        levels = [each.surface.curve_now(expiry, view.now).level for each in (old, new)]
        assert levels[0] == pytest.approx(levels[1], abs=0.01) and (levels[0] > 0.33) == (expiry == JANUARY)


def test_the_curves_wait_for_their_interval_and_say_nothing_of_small_moves():
    played = market(quoting=False)
    played.send(do.FollowCurves("PMM", "XYZ", 10 * SECOND))
    played.to(3)
    shock(played, 5)
    played.to(12)
    assert misses(played).max() > 3
    played.to(13)
    assert misses(played).max() < 1
    played.send(do.FollowCurves("PMM"))
    played.to(73)
    moves = played.of(ev.CurvesMoved)
    assert 0 < len(moves) < 40 and type(moves[0]) in ev.ROUTINE and not is_broadcast(moves[0])


def test_the_nights_move_is_taken_in_before_the_first_quote():
    played = market(simulate=f"{QUIET}, earnings = 2026-12-22")
    played.send(do.NextDay(datetime.date(2026, 12, 22)))
    played.events.clear()
    played.take(played.market.advance_to(DAY + OPENING_BELL - 14 * SECOND))
    own = [
        type(each) for each in played.events if isinstance(each, ev.CurvesMoved | ev.Quoted) and each.member == "PMM"
    ]
    assert own[0] is ev.CurvesMoved and misses(played).max() < 1


def test_a_curve_that_is_set_is_held_until_it_is_fitted():
    played = market(quoting=False)
    played.send(do.SetCurve("PMM", "XYZ", JANUARY, level=0.4, curvature=0.03))
    shock(played, 3)
    played.to(5)
    assert misses(played, JANUARY).max() > 3 and misses(played, JUNE).max() < 1
    assert pricing(played).following.held == pricing(played).astray == (JANUARY,)
    assert sentence(pricing(played).following) == "PMM's XYZ curves follow the market every 1 s, except Jan 15 '27."
    played.send(do.FitCurve("PMM", "XYZ", JANUARY))
    assert misses(played).max() < 1
    assert pricing(played).following.held == pricing(played).astray == ()


def test_following_again_releases_what_was_set():
    played = market(quoting=False)
    for expiry in (JANUARY, JUNE):
        played.send(do.SetCurve("PMM", "XYZ", expiry, level=0.02, skew=0.2))
    played.send(do.FollowCurves("PMM", held=(JUNE,)))
    assert misses(played, JANUARY).max() < 1 and misses(played, JUNE).max() > 3


def test_a_curve_ten_points_off_is_still_ruinous():
    played = market(limits=consequences.USUAL_LIMITS)
    consequences._misprice(played, 10)
    played.to(4)
    assert played.removals() and consequences.dollars(played) < -1000


def test_the_board_says_when_a_held_curve_is_off_the_market():
    played = market(quoter="size = 1, width = 30")
    assert not status(played).startswith("Off")
    played.send(HOLD)
    shock(played, 4)
    played.to(4)
    assert status(played) == "Off curve" and misses(played).max() > 3
    played.send(do.FitCurve("PMM", "XYZ"))
    played.send(do.QuoteTerms("PMM", "XYZ", profile="fast"))
    played.to(6)
    assert status(played) == "Live, held" and misses(played).max() < 1


def test_a_frozen_feed_stops_the_curves():
    played = market(quoting=False)
    played.send(do.FreezeFeed("PMM", True))
    played.events.clear()
    played.send(do.GapStock("XYZ", -3))
    played.to(6)
    assert not played.of(ev.CurvesMoved) and "frozen" in refusal(played, do.FitCurve("PMM", "XYZ"))
    played.send(do.FreezeFeed("PMM", False))
    played.to(7)
    assert misses(played).max() < 1


def test_a_reopening_at_a_new_price_is_not_fitted_to_the_old_quotes():
    played = market()
    played.send(do.Halt("XYZ"))
    played.to(5)
    played.send(do.UnderlyingOpen("XYZ", 4700))
    assert "yet to catch up" in refusal(played, do.FitCurve("PMM", "XYZ"))
    played.to(7)
    assert misses(played).max() < 1


def test_a_fit_says_why_it_has_no_prices():
    assert "Nobody else quotes XYZ" in refusal(market(rivals=False), do.FitCurve("PMM", "XYZ"))
    assert "Nobody else quotes XYZ" in refusal(
        market(to=-5, simulate="venues_open_at = 09:31:00"), do.FitCurve("PMM", "XYZ")
    )
    played = market()
    assert "XYZ 2030-01-01" in refusal(played, do.FitCurve("PMM", "XYZ", datetime.date(2030, 1, 1)))
    played.send(do.GapStock("XYZ", 5))
    assert "catch up" in refusal(played, do.FitCurve("PMM", "XYZ"))


@pytest.mark.parametrize(
    ("command", "edition", "cause"),
    [
        (do.FollowCurves("PMM"), 2, "edition 3"),
        (do.FollowCurves("PMM", "ABC"), 3, "not a listed class"),
        (do.FollowCurves("PMM", every=1), 3, "from 0.5 to 3,600 s"),
        (do.FollowCurves("PMM", "XYZ", held=(datetime.date(2030, 1, 1),)), 3, "no expiry on 2030-01-01"),
    ],
)
def test_bad_following_is_refused(command, edition, cause):
    assert cause in refusal(Played(invented("$50 at 30%", 1, edition=edition)), command)


def without_venues(**more):
    scenario = invented("$50 at 30%", 3, edition=3, simulate=QUIET, **more)
    played = Played(replace(scenario, simulations={"XYZ": replace(scenario.simulations["XYZ"], venues=())}))
    played.to(2)
    return played


def test_with_no_away_market_the_curves_follow_the_others_here():
    played = without_venues(quoter="size = 1, width = 20")
    shock(played, 2)
    played.to(4)
    assert misses(played).max() < 1


@pytest.mark.parametrize("start", [market, without_venues, lambda: market(rivals=False)])
def test_silly_prices_do_not_pull_the_curves(start):
    played = start()
    for second in range(2, 12):
        played.send(do.Order(f"low{second}", "EAM", "priority", FAR_PUT, "buy", 500, second))
        played.send(do.Order(f"high{second}", "EAM", "priority", FAR_PUT, "sell", 500, 9000 - 5 * second))
        played.send(do.Away(CALL, "AWX1", 1, 10, 5000, 10))
        played.to(second + 1)
    assert misses(played).max() < 1


def test_an_expiry_with_no_prices_moves_with_its_neighbours():
    played = market(quoting=False)
    for series in (each for each in hidden(played).series if "270219" in each):
        for venue in ("AWX1", "AWX2"):
            played.send(do.Away(series, venue, 0, 0, 99_000, 1))
    shock(played, 10)
    before = misses(played, FEBRUARY).max()
    played.to(4)
    assert misses(played, FEBRUARY).max() < before / 5
    curves = [pricing(played).surface.curve_now(each, played.view.now) for each in (JANUARY, FEBRUARY, JUNE)]
    assert curves[1].level > 0.38 and not smile.has_butterfly_arbitrage(curves[1])


def test_a_sole_maker_learns_from_its_fills():
    def after_a_shock(every):
        played = market(rivals=False, simulate="jumps = false")
        played.send(do.FollowCurves("PMM", every=every))
        shock(played, 4)
        played.to(60)
        return misses(played).mean()

    assert after_a_shock(SECOND) < after_a_shock(0) / 3


def test_volatility_wanders_and_an_old_curve_earns_less():
    assert np.ptp(curve_rows.levels_by_day("index at 2,400", 1, 4)) > 0.1
    held, following = (
        sum(curve_rows.earned_days_later("index at 2,400", seed, every, minutes=1.2) for seed in (1, 2))
        for every in (0, SECOND)
    )
    assert held < min(0, following)


def test_a_second_member_starts_from_the_first_fit_and_follows():
    played = market(quoting=False)
    shock(played, 5)
    played.to(4)
    events = played.send(do.AutoQuote("CMM1", "XYZ", True))
    first = [each.curve for each in played.of(ev.CurveFitted) if each.member == "PMM"]
    assert [each.curve for each in events if isinstance(each, ev.CurveFitted)] == first
    played.to(5)
    bid, ask = quote(played, FAR_PUT, "CMM1")
    assert bid < played.theos()[FAR_PUT] < ask


def test_a_checkpoint_goes_on_exactly():
    for rivals in (True, False):
        played = market(rivals=rivals, simulate="orders_per_minute = 300", to=10)
        shock(played, 2)
        played.to(12.3)
        scenario = played.market.scenario
        copy = snapshot.load(snapshot.dump(played.market, scenario), scenario)
        played.market.preview_quotes("CMM1" if rivals else "PMM", "XYZ", Terms(lean=1), [CALL])
        events = played.to(30)
        assert copy.advance_to(played.market.now) == events and any(isinstance(e, ev.CurvesMoved) for e in events)


def test_a_checkpoint_keeps_hints_that_have_yet_to_move_the_curves():
    played = market(rivals=False)
    played.send(do.Order("one", "EAM1", "firm", CALL, "buy", 1))
    played.to(4)
    assert played.market._state.account("PMM", "XYZ").follower.unsaid is not None
    copy = snapshot.load(snapshot.dump(played.market))
    events = played.to(6)
    assert copy.advance_to(played.market.now) == events


def test_the_quoter_leans_by_default_only_in_edition_3():
    for edition, lean in ((2, 0), (3, USUAL_LEAN)):
        played = Played(invented("$50 at 30%", 1, edition=edition))
        played.to(0)
        assert pricing(played).terms_in("fast", None).lean == lean
        assert played.send(do.QuoteTerms("PMM", "XYZ", 10))[0].terms.lean == lean
        assert played.send(do.QuoteTerms("PMM", "XYZ", 10, lean=0))[0].terms.lean == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_the_whole_class_leans_on_net_vega_and_never_past_the_value(sign):
    played = market("index at 2,400")
    played.send(do.Hold("PMM", "XYZ", sign * 100_000, 100, "XYZ270618C02400000"))
    shifts = []
    for step in range(5, 30):
        played.to(step / 2 + 0.2)
        for series, theo in played.theos().items():
            bid, ask = quote(played, series)
            assert (bid or 0) - 2 <= theo <= (ask or np.inf) + 2
            if series not in played.view.account.positions:
                shifts.append((bid + ask - 2 * theo) / (ask - bid))
    assert -0.7 < sign * np.mean(shifts) < -0.4
