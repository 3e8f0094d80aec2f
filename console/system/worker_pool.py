"""Long tasks, such as Tune's runs and a bot's seeds, are shared out among the processor's cores.

Workers are always spawned, never forked: the window has threads, and Windows and macOS allow nothing else. In a
frozen bundle that needs `multiprocessing.freeze_support()`, which the command line calls first of all.
"""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from statistics import fmean
from typing import Any, TypeVar

from emulator.model.errors import InputError
from emulator.store.journal import Progress

T = TypeVar("T")
_GLANCE = 0.1  # Seconds between looks at Cancel.


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share(tasks: Sequence[Callable[[Progress], T]], progress: Progress, workers: int | None = None) -> list[T]:
    """Run the tasks and return their results. If `progress` raises, the workers are ended at once."""
    count, results = len(tasks), dict[int, T]()
    untaken, done = iter(range(count)), [0.0] * count
    with ExitStack() as stack:
        pipes = dict(stack.enter_context(_worker()) for _ in range(min(count, workers or cores(), 60)))
        try:
            while len(results) < count:
                ready: list[Any] = wait(list(pipes), _GLANCE)
                # On Windows, the pipe of a worker that dies as it starts is never closed.
                if not all(pipe in ready or process.is_alive() for pipe, process in pipes.items()):
                    raise EOFError
                for pipe in ready:
                    match pipe.recv():
                        case None:  # It has started.
                            pipe.send(tasks)
                        case ("progress", number, fraction):
                            done[number] = fraction
                            continue
                        case ("result", number, result):
                            done[number], results[number] = 1.0, result
                        case str(message):
                            raise InputError(message)
                    if (number := next(untaken, None)) is not None:
                        pipe.send(number)
                progress(fmean(done))
        except (EOFError, ConnectionError):
            raise InputError("a worker process ended before its run did: the machine may be out of memory") from None
    return [results[number] for number in range(count)]


@contextmanager
def _worker() -> Iterator[tuple[Any, BaseProcess]]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    with ours:
        try:
            with theirs, _ignoring_ctrl_c():
                process.start()
        except OSError as error:
            raise InputError(f"a worker process cannot be started: {error.strerror}") from None
        try:
            yield ours, process
        finally:
            process.kill()
            process.join()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Mask Ctrl-C, which a terminal sends to the workers too. They inherit the mask, and their parent stops them."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Starting it would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(5)  # The window, and a market that is running in it, come first.

    gc.freeze()  # A run makes many objects, and each collection would go through all that was imported.

    def tell(number: int, done: float) -> None:
        pipe.send(("progress", number, done))

    with suppress(EOFError, ConnectionError):  # The parent has gone.
        pipe.send(None)
        tasks = pipe.recv()
        while True:
            number = pipe.recv()
            try:
                result = tasks[number](partial(tell, number))
            except InputError as error:
                pipe.send(str(error))
            else:
                pipe.send(("result", number, result))
