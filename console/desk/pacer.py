"""The pacer runs the market against the wall clock, in slices short enough to keep the window alive."""

import asyncio
from time import perf_counter

from console.desk.desk import Desk
from console.system.garbage_collection import no_full_collections
from console.views.view import View
from emulator.model.units import SECOND

FRAME = 0.05
SLICE = 0.008
_LONGEST_FRAME, _SHARE_FOR_THE_SCREEN = 0.125, 0.15
_MAX_LAG = 2.0  # Wall-clock seconds that the market may try to catch up on. Beyond it the clock slows instead.


async def pace(desk: Desk) -> None:
    woken = asyncio.Event()
    desk.changed.connect(woken.set)
    desk.clock.paced = True
    while True:
        while not desk.clock.running:
            woken.clear()
            await woken.wait()
        # The task outlives a failure, since it must also run the session that is opened next.
        with no_full_collections(), desk.saver.guarded():
            await _run(desk)
        desk.chores.clear()
        if desk.failure is not None:
            desk.changed.emit()


async def _run(desk: Desk) -> None:
    view, speed = desk.view, desk.clock.speed
    target, last, frame = view.now, perf_counter(), FRAME

    def carries_on() -> bool:
        return desk.clock.running and desk.view is view and desk.clock.speed == speed

    while carries_on():
        began = perf_counter()
        target = max(max(target, view.now) + round((began - last) * speed * SECOND), desk.runner.quiet_until())
        last = began
        while carries_on() and view.now < target and perf_counter() - began < 2 * frame:
            await asyncio.sleep(0.001 if _slice(desk, target) else 0)
        most = view.now + round(_MAX_LAG * speed * SECOND)
        desk.clock.behind, target = target > most and carries_on(), min(target, most)
        drawn = perf_counter()
        desk.changed.emit()
        # A screen that is slow to work out is worked out less often.
        frame += (min(_LONGEST_FRAME, max(FRAME, (perf_counter() - drawn) / _SHARE_FOR_THE_SCREEN)) - frame) / 8
        await asyncio.sleep(0)
        await _chores(desk, view, began + frame)
        await _checkpoint(desk)
        await asyncio.sleep(max(0.001, frame - (perf_counter() - began)))


async def _chores(desk: Desk, view: View, deadline: float) -> None:
    """Work on the screen's costly figures until the frame ends. At least one stage is always done."""
    while desk.chores:
        await asyncio.sleep(0.001)  # The frame is painted first.
        if not desk.clock.running or desk.view is not view:
            break
        desk.chores.do_a_stage()
        await asyncio.sleep(0)
        if perf_counter() > deadline:
            break


async def _checkpoint(desk: Desk) -> None:
    deadline = perf_counter() + SLICE
    for _ in desk.saver.checkpoint_steps():
        if perf_counter() > deadline:
            await asyncio.sleep(0)
            deadline = perf_counter() + SLICE


def _slice(desk: Desk, target: int) -> bool:
    """Play the market for one slice. Return True if a bot is holding the clock."""
    deadline = perf_counter() + SLICE
    return desk.runner.play(target, lambda _: perf_counter() > deadline)
