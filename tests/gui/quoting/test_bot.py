import pytest

from tests.support.bots import CALL, market, program, purchase

REQUOTES = "if '\"trade\"' in line: print('filled <b>', at[:8], file=sys.stderr, flush=True)"


@pytest.fixture
def attached(desk, tmp_path):
    desk.open(market(purchase("09:30:05"), purchase("09:30:10")))
    assert desk.attach_bot(program(tmp_path, REQUOTES), latency=20) == ""
    return desk


def test_its_quotes_and_fills_are_the_users_and_pull_all_stops_it(attached, qtbot):
    desk = attached
    desk.advance_to("09:30:06")
    assert desk.text("bot_state") == "Running" and "Messages sent 2" in desk.text("bot_traffic")
    qtbot.waitUntil(lambda: bool(desk.window.desk.bot.process.remarks))
    desk.advance(0)
    assert desk.widget("bot_errors").toPlainText() == "filled <b> 09:30:05"
    assert (desk.class_state("XYZ").quotes, desk.series_state(CALL)["ask_size"]) == ("Bot", "40")
    desk.pull_all_quotes()
    desk.advance(1)
    assert (desk.text("bot_state"), desk.class_state("XYZ").quotes) == ("Stopped", "None")
    desk.resume_all()
    desk.advance(1)
    assert (desk.text("bot_state"), desk.class_state("XYZ").quotes) == ("Running", "Bot")


def test_a_cut_is_rehearsed_from_market_control(attached):
    desk = attached
    desk.advance_to("09:30:01")
    desk.click("control_connection")
    desk.advance(4)
    assert desk.banners() == [
        "▲ Bot disconnected. Your quotes stand for 11 s more, and are then purged. Why: it was cut."
    ]
    assert desk.class_state("XYZ").quotes == "CUT OFF"
    desk.click("banner_bot_restore")
    desk.advance(15)
    assert (desk.banners(), desk.class_state("XYZ").quotes) == ([], "Bot")
    process = desk.window.desk.bot.process
    desk.detach_bot()
    desk.advance(15)
    assert (desk.text("bot_state"), desk.class_state("XYZ").quotes, process.has_ended) == ("No bot", "None", True)
    desk.click("control_connection")
    assert desk.refusal("control").startswith("No bot is attached")


def test_a_failure_is_quoted_and_the_mended_bot_restarts(desk, tmp_path):
    desk.open(market(purchase("09:30:05")))
    assert desk.attach_bot("none.py") == "The bot 'none.py' cannot be started: there is no such file."
    desk.attach_bot(program(tmp_path, "if at > '09:30:01': print('<i>oops</i>', flush=True)"))
    desk.advance_to("09:30:06")
    assert desk.text("bot_why").startswith("At 09:30:05.000 it wrote a line that is not JSON: “<i>oops</i>”.")
    program(tmp_path)
    desk.click("banner_bot_restart")
    desk.advance(20)
    assert (desk.text("bot_state"), desk.series_state(CALL)["ask_size"]) == ("Running", "50")


def test_another_try_starts_it_again_but_a_file_does_not(attached, qtbot):
    desk = attached
    desk.advance_to("09:30:06")
    first, session = desk.window.desk.bot.process, desk.session_file
    desk.trigger("rewind")
    desk.type("rewind_time", "09:30:02", enter=True)
    assert desk.class_state("XYZ").quotes == "Bot"
    desk.click("banner_past_try_again")
    assert first.has_ended and desk.session_file != session
    desk.advance(1)
    assert desk.text("bot_state") == "Running"
    desk.reopen()
    assert desk.text("bot_state") == "No bot"
    desk.advance(1)
    assert desk.banners()[0].endswith("Why: the session went on without it.")


def test_a_slow_bot_holds_the_clock_and_not_the_window(desk, tmp_path, qtbot):
    gate = tmp_path / "gate"
    desk.open(market())
    desk.attach_bot(program(tmp_path, f"while at >= '09:30' and not os.path.exists({str(gate)!r}): time.sleep(0.01)"))
    desk.advance(0.5)
    desk.window.desk.clock.paced = True  # As under the pacer, which never waits.
    desk.click("step_second")
    qtbot.waitUntil(lambda: desk.clock() == "09:30:00.000")
    desk.pull_all_quotes()
    assert (desk.clock(), desk.class_state("XYZ").quotes) == ("09:30:00.000", "None")
    gate.touch()
    qtbot.waitUntil(lambda: desk.clock() == "09:30:00.500")


def test_a_drill_keeps_the_chosen_bot_through_its_solution_and_the_period_can_be_set(desk, tmp_path):
    goal = '{ text = "Quote", when = { event = "quoted", member = "PMM" } }'
    solution = '{ at = 09:30:01, do = "auto_open", member = "PMM", symbol = "XYZ", on = true }'
    desk.open(f'{market()}\n[drill]\nbriefing = "Quote."\ngoals = [{goal}]\nsolution = [{solution}]')
    desk.click("bot_browse")
    desk.pick_file(program(tmp_path, name="my bot.py"))
    desk.click("bot_attach")
    desk.click("drill_show")
    assert desk.text("bot_state") == "No bot"
    desk.click("drill_again")
    desk.advance(2)
    assert desk.text("drill_heading").startswith("✓ PASSED")
    desk.advance_to("09:30:30")  # Where the drill ends.
    desk.type("setting_disconnection_period", 2, enter=True)
    desk.click("control_connection")
    desk.advance(2)
    desk.click("banner_bot_show")
    assert desk.text("bot_why").endswith("were purged at 09:30:32.") and desk.class_state("XYZ").quotes == "None"


def test_tune_runs_it_again_while_the_box_is_ticked(attached, monkeypatch):
    monkeypatch.setattr("console.system.worker_pool.share", lambda tasks, progress, *_: [x(progress) for x in tasks])
    desk = attached
    desk.advance_to("09:30:11")
    desk.trigger("tune")
    desk.type("tune_volume", 5, enter=True)
    assert [row["removals"] for row in desk.rows("tune")] == ["0", "1"]
    assert "The bot acts from the start of every run" in desk.text("tune_model")
    desk.tick("tune_bot", False)
    desk.type("tune_volume", 5, enter=True)
    assert "The bot acts" not in desk.text("tune_model") and "give it again" in desk.text("tune_notes")
