"""How a part of the view says which events it follows."""

from collections.abc import Callable
from typing import Any, TypeVar

from emulator.model.events import Event

Fold = Callable[[Any, Any], None]
F = TypeVar("F", bound=Fold)


class Folds(list[tuple[type[Event], Fold]]):
    """A module's folds. Each takes the view and an event."""

    def __call__(self, *kinds: type[Event]) -> Callable[[F], F]:
        def register(fold: F) -> F:
            self.extend((kind, fold) for kind in kinds)
            return fold

        return register
