import pytest

from emulator import Market, to_wire
from emulator.bots import allowed_steps
from emulator.bots.runner import BotRunner
from emulator.files.scenarios.reader import read_scenario
from emulator.model import commands as do
from emulator.store.session import Session
from tests.support.bots import CALL, QUOTE, RISK, Scripted, at_first, market, play, purchase


def test_the_first_line_says_who_and_what_and_each_later_one_is_an_instant():
    link, _ = play(market(purchase("09:30:05")), at_first(RISK, QUOTE))
    first, *later = link.heard
    assert (first["protocol"], first["member"], first["date"]) == (1, "PMM", "2026-12-21")
    assert [(each["symbol"], each["role"], each["series"]) for each in first["classes"]] == [("XYZ", "pmm", [CALL])]
    assert [line["at"] for line in later] == ["09:29:59.001000", "09:30:00.000000", "09:30:05.000000"]
    assert all(event["at"] == line["at"] for line in later for event in line["events"])
    assert [each["event"] for each in later[-1]["events"]] == ["trade", "bbo"]
    assert not [word for word in ("RIVAL", "BROKER", "secret", 'priority"') if word in str(link.heard[1:])]


@pytest.mark.parametrize(("latency", "arrives"), [(0, "09:29:59.000000"), (250_000, "09:29:59.250000")])
def test_steps_arrive_after_the_latency(latency, arrives):
    _, events = play(market(), at_first(RISK, QUOTE), latency)
    assert [each["at"] for each in events("quoted") if each["member"] == "PMM"] == [arrives]


def test_a_bot_gives_the_events_of_the_same_steps_in_a_scenario():
    _, events = play(market(purchase("09:30:05")), at_first(RISK, QUOTE), latency=1_500_000)
    steps = (
        '{ at = 09:30:00.5, do = "risk", member = "PMM", symbol = "XYZ", period = 5, volume = 500, percent = 500, '
        "vega = 500, delta = 500 }",
        f'{{ do = "quote", member = "PMM", series = "{CALL}", bid = 1, bid_size = 50, ask = 1.1, ask_size = 50 }}',
    )
    scenario, _ = read_scenario(market(*steps, purchase("09:30:05")))
    assert events() == [to_wire(each) for each in Market(scenario).advance_to(scenario.until)]


def test_how_time_is_sliced_changes_nothing():
    def reply(line):
        fills = [each for each in line.get("events", ()) if each["event"] == "trade"]
        return [RISK, QUOTE] if "protocol" in line else [QUOTE] * len(fills)

    text = market(purchase("09:30:01"), purchase("09:30:01.002"))
    session = Session.start(read_scenario(text)[0], None)
    runner, start = BotRunner(session, Scripted(reply), 3000), session.market.now
    for step in range(3000):
        runner.advance_to(start + 700 * step)
    assert [to_wire(each) for each in session.commit()] == play(text, reply, 3000)[1]()


def test_a_wake_gives_a_turn_and_the_latest_replaces_the_one_before():
    wakes = iter(["09:30:20", "09:30:10.5", "09:00:00"])
    link, _ = play(market(), lambda line: {"steps": [], "wake": next(wakes, None)})
    assert link.heard[-1] == {"at": "09:30:10.500000", "events": []}


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ({"do": "halt", "symbol": "XYZ"}, "not_permitted"),
        ({"do": "reinstate"}, "not_permitted"),
        ({"do": "disconnect", "why": ""}, "not_permitted"),
        ({"do": "hold", "symbol": "XYZ", "qty": 5, "price": 0.01}, "not_permitted"),
        ({"do": "pull_quotes", "symbol": "XYZ", "member": "rival"}, "not_permitted"),
        ({"do": "cancel", "id": "theirs"}, "unknown_order"),
        ({"do": "replace", "id": "theirs", "qty": 1}, "unknown_order"),
    ],
)
def test_a_step_that_is_not_its_own_is_rejected_and_changes_nothing(step, reason):
    rests = f'{{ do = "order", id = "theirs", member = "B", capacity = "firm", series = "{CALL}", side = "buy", qty = 5, price = 0.5 }}'  # noqa: E501
    link, events = play(market(rests), at_first(step), latency=5_000_000)
    assert [each["event"] for each in events() if each["at"] > "09:30:01"] == ["rejected"]
    assert [(each["reason"], each["member"]) for each in link.seen("rejected")] == [(reason, "PMM")]


def test_every_step_that_a_bot_may_take_names_its_member_or_its_order():
    assert {kind for kind in allowed_steps.ALLOWED if "member" not in kind.__struct_fields__} == {do.Cancel, do.Replace}


def test_it_can_cancel_its_own_order():
    order = {"do": "order", "id": "mine", "series": CALL, "side": "buy", "qty": 1, "price": 0.5}
    link, _ = play(market(), at_first(order, {"do": "cancel", "id": "mine"}))
    assert [each["id"] for each in link.seen("cancelled")] == ["mine"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"hello \xff\x1b[2J", "not JSON: “hello \ufffd\\x1b[2J”"),
        (b"", "not JSON: “”"),
        (b"[]", "expected a table"),
        (b'{"wake": "09:31:00"}', "'steps' is missing"),
        (b'{"steps": [], "wake": "soon"}', "wake: 'soon' is not a time"),
        (b'{"steps": [{"do": "rotat"}]}', "step 1: unknown command 'rotat'; did you mean 'rotate'?"),
        (b'{"steps": [{"do": "rotate", "symbol": "XYZ", "at": "09:31"}]}', "has no 'at'"),
        (b"[" * 100_000, "not JSON"),
    ],
    ids=range(8),
)
def test_what_is_not_the_protocol_disconnects_it_and_its_quotes_are_purged_later(line, cause):
    def reply(heard):
        return line if heard["at"] == "09:30:05.000000" else at_first(RISK, QUOTE)(heard)

    link, events = play(market(purchase("09:30:05"), purchase("09:30:19"), purchase("09:30:21", 1)), reply)
    (lost,) = events("disconnected")
    assert cause in lost["why"] and len(lost["why"]) < 400 and link.closed
    assert [(each["at"], each["reason"]) for each in events("quotes_pulled")] == [("09:30:20.000000", "disconnection")]
    assert [each["seller"] for each in events("trade")] == ["PMM", "PMM", "RIVAL"]


@pytest.mark.parametrize("latency", [0, 1])
def test_a_bot_that_answers_its_own_echo_for_ever_is_a_flood(latency):
    _, events = play(market(), lambda line: [{"do": "halt"}] * 100, latency)
    assert "flooded the exchange with over 10,020 steps" in events("disconnected")[0]["why"]


def test_so_is_one_that_asks_to_be_woken_every_microsecond():
    def reply(line):
        return {"steps": [], "wake": f"{line['at'][:9]}{int(line['at'][9:]) + 1:06d}"}

    assert "flooded" in play(market(), reply)[1]("disconnected")[0]["why"]


@pytest.mark.parametrize(
    ("stop", "go"),
    [("pull_all", "resume_all"), ("disconnect", "reconnect")],
)
def test_while_it_is_stopped_it_has_no_turns_and_then_hears_what_it_missed(stop, go):
    def reply(line):
        return [QUOTE | {"bid": 0.95}] if line["at"] == "09:30:01.000000" else at_first(RISK, QUOTE)(line)

    text = market(
        purchase("09:30:01"),
        f'{{ at = 09:30:01.0005, do = "{stop}", member = "PMM" }}',
        purchase("09:30:02", 1),
        purchase("09:30:03", 1),
        f'{{ at = 09:30:09, do = "{go}", member = "PMM" }}',
    )
    link, events = play(text, reply)
    assert [line["at"] for line in link.heard[-2:]] == ["09:30:01.000000", "09:30:09.000000"]
    missed = [each["event"] for each in link.heard[-1]["events"]]
    assert (missed.count("bbo"), missed.count("trade")) == (1, 1 if stop == "pull_all" else 2)
    assert "0.95" not in [each["bid"] for each in events("quoted")]
    assert "disconnection" not in [each["reason"] for each in events("quotes_pulled")]


def test_the_period_is_a_setting_and_a_second_cut_does_not_put_the_purge_off():
    cuts = (f'{{ at = 09:30:0{second}, do = "disconnect", member = "PMM" }}' for second in (1, 2))
    _, events = play(market(*cuts, settings="disconnection_period = 2.5"), at_first(RISK, QUOTE))
    assert [each["at"] for each in events("quotes_pulled")] == ["09:30:03.500000"]


@pytest.mark.parametrize("edition", [1, 2])
def test_the_auto_quoter_gives_way_to_automated_quotes_and_comes_back_from_a_purge(edition):
    on = '{ at = 09:30:01, do = "auto_quote", member = "PMM", symbol = "XYZ", on = true }'
    simulated = "simulate = { price = 50, orders_per_minute = 0, opening_orders = 0, pace = 'calm' }"
    text = f"edition = {edition}\n" + market(on, '{ do = "disconnect", member = "PMM" }', settings=simulated)
    _, events = play(text, at_first(RISK))
    assert [each for each in events("quoted") if each["member"] == "PMM" and "09:30:16" < each["at"] < "09:30:16.9"]

    text = f"edition = {edition}\n" + market(on, settings=simulated)
    wide = QUOTE | {"ask": 5, "automated": True}
    _, events = play(
        text,
        lambda line: (
            {"steps": [RISK], "wake": "09:30:05"} if "protocol" in line else [wide] * (line["at"] == "09:30:05.000000")
        ),
    )
    assert not events("auto_quote_set")[-1]["on"]
    assert [each["ask"] for each in events("quoted") if each["member"] == "PMM"][-1] == "5.00"


ORDER = {"do": "order", "id": "mine", "series": CALL, "side": "buy", "qty": 1, "price": 0.5}
THEIRS = f'do = "order", id = "theirs", member = "B", capacity = "priority", series = "{CALL}", side = "buy", qty = 5'


@pytest.mark.parametrize("taken", ["XYZ#1", "theirs"])
def test_it_cannot_keep_anothers_order_out_by_taking_its_id_first(taken):
    simulated = "simulate = { price = 50, orders_per_minute = 60, opening_orders = 0 }"
    text = "edition = 2\n" + market(f"{{ at = 09:30:05, {THEIRS}, price = 0.5 }}", settings=simulated)
    link, events = play(text, at_first(ORDER | {"id": taken}))
    assert [each["id"] for each in link.seen("rejected")] == [taken]
    assert [each["member"] != "PMM" for each in events("accepted") if each["id"] == taken] == [True]


@pytest.mark.parametrize(
    "step",
    [
        {"do": "handle", "action": "release", "id": "theirs"},
        {"do": "respond", "id": "r", "to": "theirs", "price": 1, "qty": 1},
    ],
)
def test_a_rejection_does_not_tell_whether_anothers_order_exists(step):
    def told(*steps):
        link, _ = play(market(*steps), at_first(step), latency=2_500_000)
        return [each["message"] for each in link.seen("rejected")]

    elects = '{ do = "accept_directed", member = "RIVAL", on = true }'
    directed = told(elects, f'{{ at = 09:30:01, {THEIRS}, price = 1.2, directed_to = "RIVAL" }}')
    assert directed == told(f"{{ {THEIRS}, price = 0.5 }}") == told() != []


def test_it_can_answer_an_exposure_and_handle_what_is_directed_to_it():
    def reply(line):
        answers = {
            "directed": {"do": "handle", "id": "theirs", "action": "release"},
            "exposed": {"do": "respond", "id": "r", "to": "theirs", "price": 1.05, "qty": 5},
        }
        heard = [answers[each["event"]] for each in line.get("events", ()) if each["event"] in answers]
        return [{"do": "accept_directed", "on": True}] if "protocol" in line else heard

    away = f'{{ do = "away", series = "{CALL}", ask = 1.05, ask_size = 9 }}'
    _, events = play(market(away, f'{{ at = 09:30:01, {THEIRS}, price = 1.05, directed_to = "PMM" }}'), reply)
    assert [each["by"] for each in events("directed_released")] == ["maker"]
    assert [(each["seller"], each["sell_id"]) for each in events("trade")] == [("PMM", "r")]


def test_pull_all_of_one_class_is_refused_as_nothing_would_offer_to_resume():
    link, _ = play(market(), at_first({"do": "pull_all", "symbol": "XYZ"}))
    assert "pull_quotes" in link.seen("rejected")[0]["message"]


def failing_after(*steps):
    return lambda line: list(steps) if "protocol" in line else b"oops"


def test_a_bot_that_has_failed_still_cancels_the_order_that_it_sent():
    _, events = play(market(), failing_after(ORDER, {"do": "cancel", "id": "mine"}), latency=2_000_000)
    assert [each["event"] for each in events()[-4:]] == ["accepted", "booked", "cancelled", "disconnected"]


@pytest.mark.parametrize("bot", [at_first, failing_after])
@pytest.mark.parametrize("stop", ['do = "pull_all", member = "PMM"', 'do = "next_day", date = 2026-12-22'])
def test_pull_all_and_the_night_drop_the_steps_on_their_way_that_could_trade(bot, stop):
    rests = THEIRS.replace("theirs", "old").replace('"B"', '"PMM"').replace("priority", "firm")
    text = market(f'{{ {rests}, price = 0.4, tif = "gtc" }}', f"{{ at = 09:30:01, {stop} }}")
    _, events = play(text, bot(RISK, QUOTE, ORDER, {"do": "cancel", "id": "old"}), latency=5_000_000)
    own = [each["event"] for each in events() if each.get("member") == "PMM" and each["event"] != "all_pulled"]
    assert own == ["accepted", "risk_set", *["disconnected"] * (bot is failing_after)]
    assert [each["id"] for each in events("cancelled")] == ["old"]


@pytest.mark.parametrize(
    "step",
    [
        ORDER | {"series": None},
        QUOTE | {"series": None},
        {"do": "quote", "legs": []},
        {"do": "mass_quote", "quotes": [{"series": None}]},
    ],
)
def test_a_step_that_no_scenario_could_hold_is_not_the_protocol(step):
    assert "'series' (or 'legs') is missing" in play(market(), at_first(step))[1]("disconnected")[0]["why"]
