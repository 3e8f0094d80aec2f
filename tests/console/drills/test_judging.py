import pytest

from console.desk.storage.replay import VIEW_PACKAGES
from console.drills import catalogue, player, verdicts
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from emulator.files.scenarios.reader import read_scenario
from emulator.market import Market
from emulator.model.errors import InputError
from emulator.model.units import OPENING_BELL, SECOND
from emulator.store.format import codec
from emulator.store.state import snapshot
from tests.support.drills import drill, play_unattended
from tests.support.markets import CALL, HIGH_CALL

TRADE = '{ event = "trade", seller = "PMM" }'
SHORT_10 = 'state = { measure = "position", is = -10 }'
SHORT_15 = 'state = { measure = "position", is = -15 }'


def read(*goals, rest=""):
    return codec.decode_scenario(codec.encode(read_scenario(drill(*goals, rest=rest))[0]))


def solve(*goals, moves, rest=""):
    scenario = read(*goals, rest=f"solution = [{moves}]\n{rest}")
    return player.play(scenario, scenario.drill.solution)


@pytest.mark.parametrize(
    ("goal", "outcome"),
    [
        (SHORT_10, "met"),
        (f"{SHORT_10}, hold = 1.9", "met"),
        (f"{SHORT_10}, hold = 2.1", "failed"),
        (f"{SHORT_15}, hold = 5", "met"),
        (f'{SHORT_10}, judged = "end"', "failed"),
        (f'{SHORT_10}, judged = "end", by = 09:30:03', "met"),
        (f'{SHORT_15}, judged = "always"', "failed"),
        (f'{SHORT_15}, judged = "always", after = 1, delay = 2', "met"),
        (f'{SHORT_15}, judged = "always", since = 09:30:03.9', "failed"),
        (f"{SHORT_15}, upon = {TRADE}, within = 1.9", "failed"),
        (f"{SHORT_15}, upon = {TRADE}, within = 2.1", "met"),
        (f'{SHORT_15}, upon = {{ event = "halted" }}', "failed"),
        (f"when = {TRADE}, contracts = 1, most = 15", "met"),
        (f"when = {TRADE}, contracts = 1, most = 14", "failed"),
        (f"when = {TRADE}, {SHORT_10}", "met"),
        (f"when = {TRADE}, {SHORT_15}", "failed"),
        (f'state = {{ when = {TRADE}, contracts = true, max = 14 }}, judged = "always"', "failed"),
        (f'state = {{ any = [{{ when = {{ event = "halted" }} }}, [{{ when = {TRADE}, is = 2 }}]] }}', "met"),
        ('state = [{ measure = "sold", is = 10 }, { measure = "traded", is = 15 }]', "failed"),
    ],
)
def test_a_goal_is_judged_alike_however_time_is_cut(goal, outcome):
    scenario = read(SHORT_10, goal)
    whole, view, market = player.play(scenario, ()).view, judged_view(scenario), Market(scenario)
    for time in range(scenario.start, scenario.until + 1, SECOND // 2):
        apply_events(view, market.advance_to(time), time)
        verdicts.result(view)
    assert verdicts.outcomes(whole) == verdicts.outcomes(view) == ["met", outcome]
    assert verdicts.decided_at(whole) == verdicts.decided_at(view)


@pytest.mark.parametrize(
    ("measure", "figure"),
    [
        ('"quoted", symbol = "XYZ"', "3"),
        ('"widest"', "0.20"),
        ('"narrowest"', "0.10"),
        (f'"widest_ratio", series = "{CALL}"', "0.5"),
        ('"behind"', "-0.05"),
        ('"off_value"', "0.00"),
        ('"edge"', "0.05"),
        ('"time_quoted", symbol = "XYZ"', "60"),
        ('"open"', "1"),
        ('"removed"', "0"),
        ('"market_limit"', "none"),
        ('"profit"', "+72.30"),  # 15 sold a nickel over the middle, less 0.18 each in fees.
    ],
)
def test_a_remark_gives_the_desks_figures_and_only_if_it_is_true(measure, figure):
    said = f'{{ text = "{{x}}", met = 1, figures = {{ x = {{ measure = {measure} }} }} }}'
    unsaid = '{ text = "no", failed = 1 }, { text = "no", only_if = { measure = "bought", min = 1 } }'
    scenario = read(SHORT_10, rest=f"remarks = [{said}, {unsaid}]")
    assert verdicts.lesson(player.play(scenario, ()).view, scenario.drill) == figure


def test_moves_go_by_events_prices_and_positions_and_are_shown_as_they_were_played():
    goal = 'state = [{ measure = "net_delta", is = 0 }, { measure = "shares", min = 1 }], judged = "end", by = 09:30:05'
    moves = f"""{{ upon = {TRADE}, each = true, delay = 0.5, do = "trade_stock", symbol = "XYZ", qty = "hedge" }},
        {{ upon = {TRADE}, delay = 4, do = "quote", series = "event.series", bid = "value - 0.12", bid_size = 1, ask = "ask", ask_size = 1 }}"""  # noqa: E501
    scenario = read(goal, rest=f"solution = [{moves}]")
    shown = catalogue.solved(scenario)
    assert [(move.at - OPENING_BELL) / SECOND for move in shown.drill.script] == [2.5, 4.5, 6]
    quote = shown.drill.script[-1].command
    assert (quote.series, quote.bid, quote.ask) == (CALL, 105 - 12, 115)
    view = play_unattended(shown)
    assert verdicts.result(view) == "met" and catalogue.unsolved(shown) == scenario
    assert verdicts.result(snapshot.load(snapshot.dump(view), packages=VIEW_PACKAGES)) == "met"


def test_what_is_mended_within_an_instant_fails_nothing():
    pull = '{ at = 09:30:01, do = "pull_quotes", symbol = "XYZ" }'
    quote = f'do = "quote", series = "{HIGH_CALL}", bid = 0.40, bid_size = 1, ask = 0.50, ask_size = 1'
    goal = 'state = { measure = "quoted", min = 1 }, judged = "always"'
    assert verdicts.result(solve(goal, moves=f"{pull}, {{ {quote} }}").view) == "met"
    assert verdicts.result(solve(goal, moves=f"{pull}, {{ delay = 0.1, {quote} }}").view) == "failed"


@pytest.mark.parametrize(
    ("move", "allow"),
    [
        ('do = "halt"', "exchange"),
        ('do = "reinstate"', "reinstate"),
        (f'do = "order", member = "E", series = "{CALL}", side = "buy", qty = 1', "members"),
        (f'do = "order", capacity = "priority", series = "{CALL}", side = "buy", qty = 1', "members"),
    ],
)
def test_acting_as_someone_else_needs_the_drills_leave(move, allow):
    refused = solve(SHORT_10, moves=f"{{ {move} }}")
    assert refused.moves == () and "is off in this drill" in refused.refusals[0]
    assert len(solve(SHORT_10, moves=f"{{ {move} }}", rest=f'allow = ["{allow}"]').moves) == 1


def test_the_check_finds_every_kind_of_false_verdict():
    buy = '[{ do = "trade_stock", symbol = "XYZ", side = "buy", qty = 1 }]'
    rest = f"""solution = {buy}
        others = [{{ name = "idle", moves = [] }}]
        wrong = [{{ name = "cheat", moves = {buy} }}, {{ name = "odd", fails = 2, moves = [] }}]"""
    assert catalogue.faults(read('state = { measure = "shares", min = 1 }', SHORT_10, rest=rest)) == [
        "idle misses “goal 1”",
        "cheat passes",
        "odd meets “goal 2”",
    ]


@pytest.mark.parametrize(
    ("goal", "rest", "message"),
    [
        ('state = { measure = "postion", min = 1 }', "", "did you mean 'position'"),
        ('state = { measure = "open" }', "", "'min', 'max' or 'is'"),
        ('state = { measure = "open", symbol = "XYY", is = true }', "", "no class 'XYY'"),
        (f"{SHORT_10}, never = true", "", "'never' is for a goal with 'when'"),
        (SHORT_10, 'solution = [{ do = "cancel", id = "event.id" }]', "needs an 'upon' whose event has 'id'"),
        (SHORT_10, f'solution = [{{ do = "quote", series = "{CALL}", bid = "fair" }}]', "give value, theo"),
    ],
)
def test_a_fault_in_the_file_is_named(goal, rest, message):
    with pytest.raises(InputError, match=message):
        read(goal, rest=rest)


@pytest.mark.parametrize("state", ['measure = "quoted", min = 1', 'measure = "time_quoted", min = 90'])
@pytest.mark.parametrize(("ask", "outcome"), [(5.05, "met"), (999, "failed")])
def test_a_stub_does_not_stay_quoted(state, ask, outcome):
    move = f'{{ do = "quote", series = "{HIGH_CALL}", bid = 0.05, bid_size = 10, ask = {ask}, ask_size = 10 }}'
    assert (
        verdicts.result(solve(f'state = {{ {state}, series = "{HIGH_CALL}" }}, judged = "end"', moves=move).view)
        == outcome
    )
