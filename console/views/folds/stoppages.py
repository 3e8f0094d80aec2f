"""These folds follow the two things that stop all of the user's quoting: Pull all, and a bot's disconnection."""

from msgspec.structs import replace

from console.views.folds.registry import Folds
from console.views.view import View
from emulator.model import events as ev

folds = Folds()


@folds.of_user(ev.AllPulled, ev.AllResumed)
def _switched(view: View, event: ev.AllPulled | ev.AllResumed) -> None:
    view.pulled_all, view.resumed = (event, None) if isinstance(event, ev.AllPulled) else (None, event)


@folds.of_user(ev.Disconnected, ev.Reconnected)
def _connection(view: View, event: ev.Disconnected | ev.Reconnected) -> None:
    if isinstance(event, ev.Reconnected):
        view.disconnection = None
    else:
        view.disconnection = replace(event, purge=view.disconnection.purge) if view.disconnection else event
