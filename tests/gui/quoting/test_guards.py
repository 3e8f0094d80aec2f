"""Guards, a frozen feed and a market-wide shock, at the desk."""

from contextlib import closing

import pytest

from console.desk.storage.carry_over import carried_over
from emulator import Market
from emulator.model import events as ev
from emulator.model.quote_terms import Guards
from emulator.store import export
from emulator.store.journal import Journal

CALL = "AAA270115C00050000"
MARKET = "edition = 2\nseed = 5\nsteps = [{}]\n{}".format(
    "".join(
        f"""
  {{ at = 09:29:45, do = "risk", member = "PMM", symbol = "{symbol}", period = 1, volume = 99999, percent = 100, vega = 99999, delta = 99999 }},
  {{ do = "auto_quote", member = "PMM", symbol = "{symbol}", on = true }},
  {{ do = "auto_open", member = "PMM", symbol = "{symbol}", on = true }},"""  # noqa: E501
        for symbol in ("AAA", "BBB")
    ),
    "".join(
        f"""
[[classes]]
symbol = "{symbol}"
pmm = "PMM"
cmms = ["CMM1"]
expiries = [2027-01-15]
strikes = [45, 50, 55]
simulate = {{ price = 50, venues = ["AWAY"], jumps = false, orders_per_minute = 0, opening_orders = 0 }}
"""
        for symbol in ("AAA", "BBB")
    ),
)


@pytest.fixture
def desk(desk):
    desk.open(MARKET).advance_to("09:30:02")
    return desk


def shock(desk):
    assert desk.set_guards(jump=1, resume_after=10) == ""
    desk.tick("control_informed", False)
    assert desk.shock_market(-4) == ""
    desk.advance(1)


def quotes(desk):
    return [desk.class_state(symbol).quotes for symbol in ("AAA", "BBB")]


def test_the_editor_shows_each_class_and_a_refusal_keeps_what_was_typed(desk):
    assert "AAA has no guards" in desk.text("guards_state")
    assert desk.set_guards("AAA", no_cross=True, jump=150, stale=1.5) == "The jump must be from 0 (off) to 100 percent."
    desk.advance(1)
    assert (desk.text("guard_jump"), desk.text("guard_stale")) == ("150", "1.5")
    desk.type("guard_jump", 3, enter=True)
    assert (desk.refusal("quoter"), desk.text("guards_state")) == ("", "AAA: no guard has tripped.")
    desk.select_class("BBB")
    assert (desk.text("guard_jump"), desk.widget("guard_no_cross").isChecked()) == ("", False)
    desk.click("guards_usual")
    desk.advance(1)
    assert "BBB has no guards" in desk.text("guards_state")
    desk.click("guards_set_all")
    desk.select_class("AAA")
    assert [desk.text(f"guard_{name}") for name in ("most_crossed", "jump", "resume_after")] == ["20", "2", "10"]
    assert desk.resume_quoting("AAA") == "No guard has stopped the auto-quoter in AAA."


def test_a_stop_shows_everywhere_and_can_be_resumed_at_once(desk):
    shock(desk)
    assert quotes(desk) == ["STOPPED", "STOPPED"]
    assert "tries again in 10 s" in desk.class_state("AAA").why
    assert "Also stopped: BBB" in desk.banners()[0]
    assert any("AAA auto-quoter has stopped and pulled its quotes: the stock jumped" in b for b in desk.broadcasts())
    desk.trigger("rewind")
    assert [mark.symbol for mark in desk.widget("timeline").marks if mark.kind == "guard_tripped"] == ["AAA", "BBB"]
    desk.click_cell("board", "resume", symbol="AAA")
    desk.advance(1)
    assert quotes(desk) == ["Live", "STOPPED"]
    desk.click("banner_guard_resume")
    desk.advance(1)
    assert (quotes(desk), desk.banners()) == (["Live", "Live"], [])


@pytest.mark.parametrize("button", ["pull_all", "banner_guard_stay_out"])
def test_pull_all_with_nothing_to_pull_keeps_it_out(desk, button):
    shock(desk)
    desk.click(button)
    desk.advance(15)
    others = [text for text in desk.banners() if not text.startswith("All your quotes are pulled")]
    assert (quotes(desk), others) == (["None", "None"], [])


def test_changing_the_profile_does_not_cancel_the_next_try(desk):
    shock(desk)
    desk.choose("quoter_use", "always fast")
    desk.advance(10)
    assert quotes(desk) == ["Live", "Live"]


def test_it_pauses_on_a_stop_but_not_on_each_failed_try(desk):
    desk.pause_on("guard")
    desk.set_guards("AAA", stale=2, resume_after=1)
    desk.freeze_feed("AAA")
    desk.advance(10)
    assert desk.clock() == "09:30:04.100"
    assert "Paused: a guard stopped your AAA auto-quoter." in desk.banners()
    desk.advance(5)
    assert desk.clock() == "09:30:09.100"
    assert sum("has stopped" in text for text in desk.broadcasts()) == 1


def test_a_frozen_feed_stands_still_and_is_never_live(desk):
    desk.set_guards("AAA", no_cross=True)
    price, theo = desk.row("board", symbol="AAA")["stock"], desk.series_state(CALL)["theo"]
    assert desk.freeze_feed("AAA") == ""
    desk.click("control_gap")
    desk.advance(5)
    assert (desk.row("board", symbol="AAA")["stock"], desk.series_state(CALL)["theo"]) == (price, theo)
    assert (desk.text("chain_class"), quotes(desk)) == (f"AAA  {price}  STALE 5 s", ["STALE", "Live"])
    assert "Price stale for 5 s. Quotes that would cross" in desk.class_state("AAA").why
    assert desk.text("control_feed").startswith("AAA is really at 48.")
    desk.freeze_feed(on=False)
    desk.advance(1)
    assert desk.row("board", symbol="AAA")["stock"].startswith("48.")
    assert quotes(desk) == ["Live", "Live"]


def test_quotes_held_back_are_not_plainly_live(desk):
    desk.set_guards("AAA", no_cross=True)
    for _ in range(20):
        desk.press("Alt+Up")
    desk.advance(0.2)
    assert quotes(desk) == ["Holding", "Live"]


def test_edition_1_says_why_it_has_none_of_this(desk):
    desk.open()
    assert desk.set_guards(jump=2) == "A guard needs the simulated market of edition 2."
    assert desk.freeze_feed("ACME") == "A frozen feed needs the simulated market of edition 2."


def test_the_commands_are_kept_in_a_test_and_the_guards_in_a_new_session(desk):
    assert desk.sweep("AAA", right="straddle", qty=5, count=2) == ""
    desk.freeze_feed("BBB")
    shock(desk)
    view = desk.window.desk.view
    desk.quit()
    with closing(Journal.open(desk.session_file)) as journal:
        text, scenario = export.as_test(journal, journal.end()), carried_over(journal, view)
    for word in ("quote_guards", "freeze_feed", "shock_market", "straddle", "guard_tripped"):
        assert f'"{word}"' in text
    events = Market(scenario).advance_to(scenario.start)
    kept = {event.symbol: event.guards for event in events if isinstance(event, ev.GuardsSet)}
    assert kept == dict.fromkeys(("AAA", "BBB"), Guards(jump=1.0, resume_after=10_000_000))
