"""A module of folds registers each one under the kinds of event that it follows."""

from collections.abc import Callable
from typing import Any, TypeVar

from emulator.model.events import Event

Fold = Callable[[Any, Any], None]
F = TypeVar("F", bound=Fold)


class Folds(list[tuple[type[Event], Fold]]):
    """This decorator collects a module's folds, each of which takes the view and an event."""

    def __call__(self, *kinds: type[Event]) -> Callable[[F], F]:
        def register(fold: F) -> F:
            self.extend((kind, fold) for kind in kinds)
            return fold

        return register

    def of_user(self, *kinds: type[Event]) -> Callable[[Fold], None]:
        """Register a fold that sees only the events whose `member` is the view's user."""

        def register(fold: Fold) -> None:
            self(*kinds)(lambda view, event: fold(view, event) if event.member == view.user else None)

        return register
