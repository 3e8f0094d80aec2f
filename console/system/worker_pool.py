"""Long tasks, such as Tune's runs and a bot's seeds, are shared out among the processor's cores.

Workers are always spawned, never forked: the window has threads, and Windows and macOS allow nothing else. In a
frozen bundle that needs `multiprocessing.freeze_support()`, which the command line calls first of all.
"""

import gc
import multiprocessing
import os
import signal
import sys
import traceback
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
_SIGKILL = 9
_SAFE_PATH = "PYTHONSAFEPATH"


class WorkerError(Exception):
    """A task has met an error in Openbell. The exception's note is the worker's traceback."""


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
                for pipe in pipes:
                    if pipe not in ready and not pipes[pipe].is_alive():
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
                        case ("refused", message):
                            raise InputError(message)
                        case ("failed", summary, trace):
                            error = WorkerError(summary)
                            error.add_note(trace)
                            raise error
                    if (number := next(untaken, None)) is not None:
                        pipe.send(number)
                progress(fmean(done))
        except (EOFError, ConnectionError):
            raise InputError(f"a worker process ended before its run did: {_cause_of_death(pipes[pipe])}") from None
    return [results[number] for number in range(count)]


def _cause_of_death(process: BaseProcess) -> str:
    process.join(1)
    status = process.exitcode
    if status is None or status >= 0:
        return f"it stopped{f' with status {status}' * bool(status)}, and may have said why on standard error"
    if -status == _SIGKILL:
        return "it was killed, which the system does when the machine is out of memory"
    return f"it got the signal “{signal.strsignal(-status)}”"


@contextmanager
def _worker() -> Iterator[tuple[Any, BaseProcess]]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, os.environ.get(_SAFE_PATH, "")), daemon=True)
    with ours:
        try:
            with theirs, _safe_path("1"), _ignoring_ctrl_c():
                process.start()
        except OSError as error:
            raise InputError(f"a worker process cannot be started: {error.strerror}") from None
        try:
            yield ours, process
        finally:
            process.kill()
            process.join()


@contextmanager
def _safe_path(value: str) -> Iterator[None]:
    """Set PYTHONSAFEPATH in the block. Without it a worker starts by importing from the user's current folder."""
    before, os.environ[_SAFE_PATH] = os.environ.get(_SAFE_PATH), value
    try:
        yield
    finally:
        del os.environ[_SAFE_PATH]
        os.environ.update({} if before is None else {_SAFE_PATH: before})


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


def _serve(pipe: Any, safe_path: str) -> None:
    """Do tasks for the parent. Its own `safe_path` is put back, so that a bot can import the files beside it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(5)  # The window, and a market that is running in it, come first.

    gc.freeze()  # A run makes many objects, and each collection would go through all that was imported.

    def tell(number: int, done: float) -> None:
        pipe.send(("progress", number, done))

    with suppress(EOFError, ConnectionError), _safe_path(safe_path):  # Either error means that the parent has gone.
        pipe.send(None)
        try:
            tasks = pipe.recv()
            while True:
                number = pipe.recv()
                pipe.send(("result", number, tasks[number](partial(tell, number))))
        except InputError as error:
            pipe.send(("refused", str(error)))
        except MemoryError:
            pipe.send(("refused", "a worker process ran out of memory"))
        except Exception as error:
            pipe.send(("failed", f"{type(error).__name__}: {error}", traceback.format_exc()))
        while True:  # The parent ends it, once it has read why.
            pipe.recv()
