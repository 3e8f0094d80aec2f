"""A drill's result, its other seeds, what is off in it, and rewinding it."""

from console.drills import catalogue
from emulator.model import commands as do
from tests.support.drills import drill
from tests.support.markets import CALL, SIMULATED, opened

WIDEN = f'state = {{ measure = "narrowest", series = "{CALL}", min = 0.2 }}, hint = "Widen."'
QUOTE = f'do = "quote", series = "{CALL}", bid = "bid", bid_size = 1, ask = "ask", ask_size = 1'
MODEL = f'solution = [{{ upon = {{ event = "trade" }}, delay = 1, {QUOTE} }}]\n'


def test_the_result_sets_the_attempt_beside_the_models(desk):
    remarks = 'remarks = [{ text = "You sold {n}.", figures = { n = { measure = "sold" } } }]'
    desk.open(drill(WIDEN, rest=MODEL + remarks))
    desk.advance_to("09:30:05")
    desk.quote(CALL, bid=0.95, ask=1.15)
    expected = "You: 1 quote; done in 5.0 s; P&L +72.30.\nModel: 1 quote; done in 3.0 s; P&L +48.20."
    assert (desk.text("drill_heading"), desk.text("drill_text")) == ("✓ PASSED: Open", "You sold 15.")
    assert desk.text("drill_result") == expected
    desk.advance(3)
    assert desk.reopen().text("drill_result") == expected


def test_a_hint_is_for_the_goal_that_calls_for_action(desk):
    desk.open(drill('state = { measure = "quoted", min = 1 }, judged = "always", hint = "Stay."', WIDEN))
    desk.press("F3")
    assert (desk.text("drill_text"), desk.rows("goals")[0]["progress"]) == ("Hint: Widen.", "keep it so")
    assert [row["state"] for row in desk.rows("goals")] == ["○ true now", "○ not yet"]


def test_market_control_says_why_it_is_off_and_sends_nothing(desk):
    desk.open(drill(WIDEN))
    assert "another member or a customer is off in this drill" in desk.send_order(CALL, "buy", 1)
    assert desk.text("control_off").startswith("Off in this drill: acting as the exchange")
    assert desk.rows("trades") == []
    desk.open(drill(WIDEN, rest='allow = ["members", "exchange"]'))
    assert desk.send_order(CALL, "buy", 1) == "" and not desk.widget("control_off").isVisible()


def test_again_differently_plays_another_market_and_try_it_the_same(desk):
    def prices():
        path = []
        for second in range(10, 20):
            desk.advance_to(f"09:30:{second}")
            path.append(desk.row("board")["stock"])
        return path

    goal = '{ text = "Wait", when = { event = "halted" } }'
    desk.open(f'{SIMULATED}\n[drill]\nbriefing = ""\ngoals = [{goal}]')
    first = prices()
    desk.click("drill_again")
    assert prices() == first
    desk.click("drill_differently")
    assert prices() != first
    desk.open(drill(WIDEN)).click("drill_differently")
    assert "the same on every seed" in desk.banners()[0]


def test_rewinding_shows_the_time_asked_for_and_keeps_the_clocks_controls(desk):
    desk.open(drill(WIDEN, rest='begins = 09:30:01\npause_on = ["halt"]'))
    desk.pause_on("halt", "exposure")
    desk.press("Shift+F5")
    controls = (desk.text("speed"), {"exposure"})
    desk.advance_to("09:30:06")
    desk.press("Ctrl+R")
    desk.type("rewind_time", "09:30:03", enter=True)
    assert (desk.clock(), len(desk.rows("trades"))) == ("09:30:03.000", 1)
    assert (desk.text("speed"), desk.window.desk.clock.pause_on) == controls != ("1×", {"exposure"})
    desk.trigger("try_again")
    assert (desk.clock(), desk.text("speed"), desk.window.desk.clock.pause_on) == ("09:30:03.000", *controls)
    desk.type("rewind_time", "09:30:00.5", enter=True)
    desk.trigger("try_again")
    assert desk.clock() == "09:30:01.000"


def test_the_list_is_a_course_with_progress(desk):
    folder = desk.folder / "drills"
    folder.mkdir(parents=True, exist_ok=True)
    for name, order in (("a", -1), ("b", -2)):
        text = drill(WIDEN, rest=f'level = "first steps"\norder = {order}')
        (folder / f"{name}.toml").write_text(text.replace('"Open"', f'"{name}"'))
    catalogue.remember(desk.folder, "b", passed=True)
    desk.open(opened()).trigger("drills")
    first, second = desk.rows("drills")[:2]
    assert (first["title"], first["level"][:14], first["result"]) == ("b", "First steps 1/", "✓ passed")
    assert (second["number"], second["title"]) == ("2", "a") and desk.text("drills_note").endswith("Next: a.")


def test_show_me_goes_to_the_workspace_that_has_room_for_a_panel(desk):
    captions = '{ say = "One.", show = "inbox" }, { upon = { event = "trade" }, say = "Two.", show = "complex" }'
    desk.open(drill(WIDEN, rest=f"solution = [{captions}]")).click("drill_show")
    assert {"inbox", "rotation"} <= desk.panels_in_sight()
    desk.advance_to("09:30:02")
    assert desk.text("drill_text") == "Two." and desk.window.workspaces.current == "complex"
    assert {"complex", "risk"} <= desk.panels_in_sight()


def test_the_exchanges_settings_cannot_be_changed_in_a_drill(desk):
    desk.open(drill(WIDEN)).select_class("XYZ")
    desk.type("setting_rapid_delay", 9)
    desk.click("settings_apply")
    assert "the exchange or the market is off in this drill" in desk.refusal("settings")


def test_an_act_after_the_time_is_up_does_not_turn_the_result(desk):
    desk.open(drill('when = { event = "quoted" }, since = 09:30:01')).advance(20)
    assert "time is up" in desk.quote(CALL, bid=0.95)
    assert desk.text("drill_heading") == "✕ FAILED: Open"


def test_a_rejected_request_is_not_among_the_deeds(desk):
    desk.open(drill(WIDEN))
    assert desk.window.desk.gateway.send(do.AutoQuote("PMM", "XYZ", on=True))
    desk.quote(CALL, bid=0.95, ask=1.15)
    assert desk.text("drill_result").startswith("You: 1 quote; done")


def test_the_drills_end_and_a_goals_deadline_are_told_apart(desk):
    desk.open(drill(f"{WIDEN}, by = 09:30:06")).advance_to("09:30:01")
    assert desk.text("drill_heading") == "Open: the drill ends in 9 s"
    assert desk.rows("goals")[0]["progress"] == "due in 5 s"
