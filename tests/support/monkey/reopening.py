"""A session that has been closed must go on from its file, and must show what it showed."""

from collections import deque
from collections.abc import Mapping
from contextlib import closing
from dataclasses import fields, is_dataclass

from console.desk.storage import session_loading
from console.drills.judging import judged_view
from console.views.folds.apply import apply_events
from emulator.model.units import CACHE
from emulator.store.state import snapshot


def fault_in_reopening(left):
    """Say how the session differs when it is reopened, or when its events are folded afresh."""
    with closing(session_loading.resume(left.journal.path)) as again:
        if again.session is None or again.remark:
            return again.remark
        folded = judged_view(again.scenario)
        apply_events(folded, again.journal.events(), again.view.now)
        folded.bot_from = again.view.bot_from = left.view.bot_from
    shown = snapshot.digest(left.view)
    for how, view in (("reopened", again.view), ("from its events", folded)):
        if snapshot.digest(view) != shown and (found := next(differences(left.view, view, "view", set()), "")):
            return f"{found}, {how}"
    return ""


def _parts(value):
    if isinstance(value, Mapping):
        return dict(value.items())
    if isinstance(value, list | tuple | deque):
        return dict(enumerate(value))
    if is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in fields(value) if each.metadata != CACHE}
    slots = [name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ())]
    return {name: getattr(value, name, None) for name in (*slots, *getattr(value, "__dict__", ()))}


def differences(was, now, place, seen):
    """Yield each place at which two states differ in value. A digest also tells apart what is shared from a copy."""
    if was is now or (id(was), id(now)) in seen:
        return
    before, after = _parts(was), _parts(now)
    if not (before or after or isinstance(was, Mapping)):
        if was != now and repr(was) != repr(now):
            yield f"{place} was {was!r:.200} and is {now!r:.200}"
        return
    seen.add((id(was), id(now)))
    for key in before | after:
        yield from differences(before.get(key), after.get(key), f"{place}.{key}", seen)
