"""The long run. It exits with 1 on a finding. Ctrl-C ends it, with its report, once the present seed is done."""

import argparse
import faulthandler
import gc
import os
import signal
import traceback
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from PySide6.QtWidgets import QApplication

from tests.support.monkey.monkey import Finding, Monkey

_STEPS_A_SEED, _MOST_NAMED = 1000, 40


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.support.monkey", description="Work the window at random.")
    parser.add_argument("steps", nargs="?", type=int, default=50_000, help="how many steps (50000)")
    parser.add_argument("--seed", type=int, default=0, help=f"the first seed (0). Each takes {_STEPS_A_SEED} steps.")
    options = parser.parse_args(arguments)
    faulthandler.enable()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    _application = QApplication.instance() or QApplication([])
    gc.freeze()
    gc.set_threshold(20_000)
    met, events, used, tally, failed, began = set(), set(), Counter(), Counter(), [], process_time()
    interrupted = []
    signal.signal(signal.SIGINT, lambda *_: interrupted.append(True))
    for seed, done in enumerate(range(0, options.steps, _STEPS_A_SEED), options.seed):
        with TemporaryDirectory() as folder:
            monkey = Monkey(seed, Path(folder).resolve())
            try:
                with monkey.at_the_desk():
                    monkey.wander(min(_STEPS_A_SEED, options.steps - done))
            except Finding as finding:
                failed.append(seed)
                print("".join(traceback.format_exception(finding.__cause__)) if finding.__cause__ else "", finding)
        met, used, tally = met | monkey.met, used + monkey.used, tally + monkey.tally + Counter(steps=monkey.steps)
        events |= monkey.events
        print(f"seed {seed}: {monkey.steps} steps, {process_time() - began:.0f} s so far", flush=True)
        if interrupted:
            break
    commands = {name for name in met if name.startswith("action_")}
    for kind, names in (("commands", commands), ("controls that came into sight", met - commands)):
        print(f"It used {len(names & used.keys())} of the {len(names)} {kind}.")
    unused = sorted(met - used.keys())
    print("It never used:", ", ".join(unused[:_MOST_NAMED]) or "nothing", "and more" * (len(unused) > _MOST_NAMED))
    print("It went through", ", ".join(f"{number:,} {what}" for what, number in sorted(tally.items())))
    print(f"The markets gave {len(events)} kinds of event.")
    print(f"A step took {1000 * (process_time() - began) / max(1, tally['steps']):.0f} ms of processor time.")
    print(f"These seeds have a finding: {', '.join(map(str, failed))}" if failed else "It found nothing.")
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
