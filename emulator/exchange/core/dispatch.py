"""Dispatch finds the rule for each command or timer. A rule module registers itself; nothing central lists them."""

from collections.abc import Callable
from typing import Any, TypeVar

from emulator.exchange.core.state import ExchangeState, Refusal, Timer
from emulator.model.commands import Command
from emulator.model.events import Rejected

M = TypeVar("M", bound=Command | Timer)

HANDLERS: dict[type, Callable[[ExchangeState, Any], None]] = {}


def handles(kind: type[M]) -> Callable[[Callable[[ExchangeState, M], None]], Callable[[ExchangeState, M], None]]:
    def register(handler: Callable[[ExchangeState, M], None]) -> Callable[[ExchangeState, M], None]:
        HANDLERS[kind] = handler
        return handler

    return register


def fire(state: ExchangeState, timer: Timer) -> None:
    HANDLERS[type(timer)](state, timer)


def rejection(refusal: Refusal, command: Command) -> Rejected:
    order_id, member = getattr(command, "id", None), getattr(command, "member", None)
    return Rejected(refusal.reason, refusal.message, order_id, member, rule=refusal.rule)
