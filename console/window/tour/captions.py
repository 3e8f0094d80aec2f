"""The tour's captions take their figures from the session's events."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from string import Formatter
from typing import Any

from console.views.view import View
from console.window.tour.stops import Pattern
from emulator.model import events as ev
from emulator.model.instruments.symbols import parse_series, series_name
from emulator.model.sentences import removal_cause
from emulator.model.units import format_price, format_seconds, format_time

_FORMATS: dict[str, Callable[[Any], str]] = {
    "price": format_price,
    "time": partial(format_time, decimals=0),
    "seconds": format_seconds,
    "series": partial(series_name, root=False),
    "count": lambda items: f"{len(items):,}",
    "cause": removal_cause,
}


class Captions(Formatter):
    """Each figure in a caption comes from the first event that fits its pattern."""

    def __init__(self, patterns: Mapping[str, Pattern]) -> None:
        self._wanted: dict[type[ev.Event], list[tuple[str, Pattern]]] = {}
        for name, pattern in patterns.items():
            fields = {key: value for key, value in pattern.items() if key != "event"}
            if "series" in fields:
                fields["series"] = parse_series(str(fields["series"])).symbol
            self._wanted.setdefault(ev.EVENTS[str(pattern["event"])], []).append((name, fields))
        self.found: dict[str, ev.Event] = {}

    def read(self, events: Iterable[ev.Event]) -> None:
        for event in events:
            for name, fields in self._wanted.get(type(event), ()):
                if name not in self.found and all(getattr(event, key) == value for key, value in fields.items()):
                    self.found[name] = event

    def fill(self, caption: str, view: View) -> str | None:
        """Fill in a caption, or return None if it tells of something that has not happened."""
        try:
            return self.format(caption, view=view, **self.found)
        except KeyError:
            return None

    def format_field(self, value: Any, format_spec: str) -> str:
        if value is None:
            raise KeyError(format_spec)
        return _FORMATS[format_spec](value) if format_spec in _FORMATS else format(value, format_spec)
