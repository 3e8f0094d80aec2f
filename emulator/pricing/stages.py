"""Costly work is done in stages, between which a window can answer its user."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

T = TypeVar("T")
Stages: TypeAlias = Generator[None, None, T]
"""Such a generator yields between its stages, and returns its answer."""


def at_once(stages: Stages[T]) -> T:
    while True:
        try:
            next(stages)
        except StopIteration as end:
            answer: T = end.value
            return answer
