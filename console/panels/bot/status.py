"""The bot's state and its traffic are put into words here."""

from collections import deque
from statistics import median
from time import monotonic
from typing import NamedTuple

from console.desk.desk import Desk
from emulator.bots.runner import BotRunner
from emulator.model.units import SECOND, format_time

NO_BOT = "No bot"
_NOTICED_AFTER = 0.5  # Seconds.
_MEASURED_OVER = 5 * SECOND


class Status(NamedTuple):
    word: str
    tone: str
    why: str


def status(desk: Desk) -> Status:
    bot, runner = desk.bot, desk.bot.runner
    if bot.is_catching_up:
        return Status("Catching up", "accent", f"The clock waits while the session is read: {bot.caught_up:.0%}.")
    if runner is None or bot.process is None:
        return Status(NO_BOT, "dim", fate_of_quotes(desk) or "Give a command or a Python file, and attach it.")
    if runner.fault is not None:
        why = f"At {format_time(runner.failed_at, 3)} {runner.fault}. {fate_of_quotes(desk)}"
        return Status("Failed", "bad", why.strip())
    if runner.hold == "cut":
        return Status("Cut off", "bad", f"Its connection is cut, and it has no turns. {fate_of_quotes(desk)}".strip())
    if runner.hold == "pulled":
        return Status("Stopped", "warn", "Pull all has stopped it. Resume gives it what it has missed.")
    if runner.waiting and desk.clock.running and (waited := monotonic() - bot.process.asked_at) > _NOTICED_AFTER:
        limit = bot.process.program.timeout
        return Status("Thinking", "warn", f"The clock has waited {waited:.0f} s for it. The limit is {limit:g} s.")
    if desk.playback is not None:
        return Status("Running", "good", "It waits at the present, which is what this panel shows.")
    paused = "" if desk.clock.running else "It has turns while the clock runs."
    return Status("Running", "good", f"It acts as {runner.member}. {paused}".strip())


def fate_of_quotes(desk: Desk) -> str:
    lost, now = desk.loaded.view.disconnection, desk.loaded.view.now
    if lost is None or lost.purge is None:
        return ""
    if now >= lost.purge:
        return f"Quotes that still stood were purged at {format_time(lost.purge, 0)}."
    return f"Your quotes stand for {-((now - lost.purge) // SECOND):,} s more, and are then purged."


class Rates:
    """This measures a bot's traffic over the last few seconds of the market's time."""

    def __init__(self, runner: BotRunner) -> None:
        self.runner = runner
        self._readings: deque[tuple[int, int, int, int]] = deque()

    def text(self, answer_times: list[float]) -> str:
        traffic, now, readings = self.runner.traffic, self.runner.market.now, self._readings
        if traffic.turns > 1 and (not readings or readings[-1][0] != now):  # The first turn holds all that is past.
            readings.append((now, traffic.messages, traffic.events, traffic.turns))
        while len(readings) > 2 and now - readings[1][0] >= _MEASURED_OVER:
            readings.popleft()
        parts = [f"Messages sent {traffic.messages:,}"]
        if readings and (seconds := (now - readings[0][0]) / SECOND) >= 1:
            sent, seen, turns = ((b - a) / seconds for a, b in zip(readings[0][1:], readings[-1][1:], strict=True))
            parts.append(f"Per second: messages {sent:,.0f}, events {seen:,.0f}, turns {turns:,.0f}")
        if answer_times:
            usual, slowest = 1000 * median(answer_times), 1000 * max(answer_times)
            parts.append(f"Answers in {usual:,.2f} ms, at worst {slowest:,.0f} ms")
        return "   ·   ".join(parts)
