import signal

from console.system import signals


def test_closing_a_windows_terminal_asks_for_the_stop_and_then_waits_for_it(monkeypatch):
    with signals.stopping() as stop:
        stop.deferred, asked_before_waiting = True, []
        monkeypatch.setattr(signals, "_HANG_UP", signal.SIGTERM)  # Under `nohup` the real one is ignored.
        monkeypatch.setattr(signals.time, "sleep", lambda _: asked_before_waiting.append(stop.asked))
        assert not signals._on_console_event(0), "Ctrl-C is left to Python"
        assert signals._on_console_event(2)
    assert asked_before_waiting == [True]
