import pytest

from console.drills import catalogue
from emulator.files.resources import resource
from emulator.model.editions import NEWEST
from tests.support.markets import opened

CALL, PUT = "ACME 2027-01-15 50 C", "ACME 2027-01-15 50 P"


def pick(desk, title, button="start"):
    desk.click("drills_button")
    desk.click_cell("drills", "title", title=title)
    desk.click(f"drills_{button}")


def states(desk):
    return [row["state"][2:] for row in desk.rows("goals")]


def results(desk, title):
    desk.trigger("drills")
    row = desk.row("drills", title=title)
    desk.click("drills_close")
    return row["result"], row["attempts"]


def test_a_drill_is_failed_then_passed_by_hand_and_the_results_are_remembered(desk):
    pick(desk.open(opened(), edition=NEWEST), "A first opening")
    assert (desk.text("pause"), states(desk)) == ("▶ Run", ["not yet"] * 4)
    assert desk.text("drill_text").startswith("You are the PMM in ACME")
    assert not desk.widget("chain").isColumnHidden(desk.widget("chain").column_index("call_away"))
    desk.advance(160)
    assert desk.text("drill_heading") == "✕ FAILED: A first opening"
    assert results(desk, "A first opening") == ("✕ not yet", "1")
    assert desk.clock() == "09:32:00.000"

    desk.click("drill_again")
    desk.set_risk("ACME", period=5, volume=500, percent=50, vega=300, delta=300)
    desk.press("F3")
    assert states(desk) == ["met"] + ["not yet"] * 3 and "Your call quote" in desk.text("drill_text")
    desk.quote(CALL, bid=2.05, ask=2.15)
    desk.quote(PUT, bid=1.95, ask=2.05)
    desk.press("F5")
    desk.advance_to("09:30:01")
    desk.rotate("ACME")
    assert (desk.text("drill_heading"), desk.text("pause")) == ("✓ PASSED: A first opening", "▶ Run")
    assert states(desk.reopen()) == ["met"] * 4
    assert results(desk, "A first opening") == ("✓ passed", "2")


def test_a_drill_pauses_where_a_person_must_act(desk):
    desk.open(resource("drills/10-exposures.toml"))
    for size in ("", "", "50"):
        desk.advance(30)
        desk.type("inbox_qty", size)
        desk.press("F8")
        desk.advance(1)
    desk.advance(5)
    assert states(desk) == ["met"] * 4


@pytest.mark.parametrize("name", ["03-market-imbalance", "04-no-offer"])
def test_the_cure_button_passes_an_imbalance_drill(desk, name):
    desk.open(resource(f"drills/{name}.toml")).advance(10)
    assert desk.cure("ACME") == ""
    assert set(states(desk)) == {"met"}


def test_a_cure_earns_what_it_said_and_the_result_leads_on(desk):
    desk.open(resource("drills/03-market-imbalance.toml")).advance(10)
    assert not desk.widget("drill_next").isVisible()
    desk.cure("ACME")
    own, model = desk.text("drill_result").splitlines()  # 80 at 2.15 and at 2.20, worth 2.10, less 0.18 each.
    assert own.endswith("P&L +385.60.") and model.endswith("P&L +785.60, at your marks.")
    assert -5000 < int(desk.row("board")["delta"].replace(",", "")) < -3000
    desk.click("drill_next")
    assert desk.window.desk.loaded.scenario == catalogue.load(resource("drills/04-no-offer.toml"))


def test_the_hints_pass_the_delta_removal(desk):
    desk.open(resource("drills/08-delta-removal.toml"))
    assert desk.class_state("ACME").quotes == "REMOVED"
    desk.press("Alt+8")
    desk.click("hedge")
    desk.press("F9")
    desk.advance(6)
    assert states(desk) == ["met"] * 3


def test_again_differently_moves_a_scripted_drills_trouble(desk):
    desk.open(resource("drills/03-market-imbalance.toml")).click("drill_differently")
    desk.advance(10)
    desk.cure("ACME")
    assert (desk.series_state(CALL)["position"], desk.series_state(PUT)["position"]) == ("", "-95")


def test_show_me_plays_with_captions_and_counts_as_no_attempt(desk):
    pick(desk.open(opened(), edition=NEWEST), "An imbalance of market orders", "show")
    assert desk.text("pause") == "Pause" and "BLOCKS" in desk.text("drill_text")
    desk.advance_to("09:30:08")
    assert desk.text("drill_text").startswith("The preview shows why") and desk.window.docks["rotation"].in_sight
    desk.advance_to("09:30:30")
    assert (states(desk), desk.text("pause")) == (["met", "met"], "▶ Run")
    assert results(desk, "An imbalance of market orders") == ("", "")
    desk.click("drill_again")
    desk.advance(10)
    assert desk.class_state("ACME").state == "IMBALANCE"


def test_every_solution_plays_in_the_window(desk):
    window = desk.open(opened(), edition=NEWEST).window
    for path in sorted(resource("drills").glob("*.toml")):
        scenario = catalogue.load(path)
        pick(desk, scenario.title, "show")
        for move in window.desk.loaded.scenario.drill.script:
            if move.say:
                desk.advance((move.at - window.desk.view.now) / 1e6)
                assert desk.text("drill_text") == move.say
                assert move.show is None or window.docks[move.show].in_sight
        desk.advance(70)
        assert set(states(desk)) == {"met"}, path.name
        assert desk.widget("drill_text").visibleRegion().boundingRect() == desk.widget("drill_text").rect(), path.name


def test_markup_in_a_drill_stays_text(desk):
    goal = '{ text = "<i>goal</i>", when = { event = "halted" } }'
    desk.open(f'until = 09:31:00\n{opened()}\n[drill]\nbriefing = "<b>bold</b>"\ngoals = [{goal}]')
    assert (desk.text("drill_text"), desk.rows("goals")[0]["goal"]) == ("<b>bold</b>", "<i>goal</i>")
    assert desk.widget("drill_text").textFormat().name == "PlainText"
    desk.click("drill_show")
    assert "no model solution" in desk.banners()[0]
