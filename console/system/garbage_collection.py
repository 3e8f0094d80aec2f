"""Python's garbage collector is held back while a market runs."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_FULL_COLLECTION_INTERVAL = 10_000  # Collections of the middle generation between full ones.


@contextmanager
def no_full_collections() -> Iterator[None]:
    """Put off full collections until the block ends. In a large market each takes up to a second and finds little, as a
    running market leaves hardly any cycles. Young objects are collected as usual."""
    usual = gc.get_threshold()
    gc.set_threshold(*usual[:2], _FULL_COLLECTION_INTERVAL)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
