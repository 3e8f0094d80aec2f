"""The user's Pull all and Resume."""

from console.views.folds.registry import Folds
from console.views.view import View
from emulator.model import events as ev

folds = Folds()


@folds(ev.AllPulled, ev.AllResumed)
def _switched(view: View, event: ev.AllPulled | ev.AllResumed) -> None:
    if event.member == view.user:
        view.pulled_all, view.resumed = (event, None) if isinstance(event, ev.AllPulled) else (None, event)
