"""Plays a scenario as `openbell run --session` does, and prints what it had cost at each of some times, as JSON.

Python reads it from standard input, in the root of this release or of 0.1.0, with SCENARIO SESSION SECONDS.
"""

import json
import resource
import sys
import time
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

from emulator import load_scenario
from emulator.store.session import Session

if Path("console/headless.py").exists():
    from console.headless import _play

    no_full_collections = nullcontext
else:
    from console.cli.commands.run import _play
    from console.system.garbage_collection import no_full_collections

OPENING_BELL = 34_200_000_000


def main(scenario, out, *seconds):
    marks, found, events = [OPENING_BELL + int(each) * 1_000_000 for each in seconds], [], 0
    with no_full_collections():
        session = Session.start(load_scenario(scenario), Path(out))
        playing = _play(session, marks[-1], SimpleNamespace(asked=False))
        for batch in playing:
            events += len(batch)
            while marks and session.market.now >= marks[0]:
                marks.pop(0)
                [(size,)] = session.journal.db.execute(
                    "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
                )
                found.append({
                    "clock": (session.market.now - OPENING_BELL) / 1e6, "time": time.process_time(), "bytes": size,
                    "events": events, "memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
                })  # fmt: skip
            if not marks:
                print(json.dumps(found), flush=True)
                if no_full_collections is nullcontext:  # Only this release's file is opened again.
                    return
        session.journal.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
