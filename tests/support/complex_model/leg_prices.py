"""Which net prices the legs can print, by listing every sum. A leg is (signed ratio, lowest price, highest price)."""

from functools import lru_cache

CEILING = 8_000
"""Stands for the highest price of a leg that nobody offers. Far above any price in the random books."""


@lru_cache(maxsize=256)
def sums(legs):
    """The lowest sum, and a number whose bit n is set if the sum n cents above that can be made."""
    lowest, bits = 0, 1
    for ratio, low, high in legs:
        if low > high:
            return 0, 0
        lowest += min(ratio * low, ratio * high)
        covered = 1
        while covered <= high - low:
            more = min(covered, high - low + 1 - covered)
            bits |= bits << (more * abs(ratio))
            covered += more
    return lowest, bits


def can_print(legs, net):
    lowest, bits = sums(legs)
    return net >= lowest and bool(bits >> (net - lowest) & 1)


def printable(legs, start, end, step):
    """Every net price that can print, from `start` to `end`. With no `end`, as far as there are any."""
    lowest, bits = sums(legs)
    ends = (lowest, lowest + bits.bit_length() - 1)[::step]
    start = step * max(step * start, step * ends[0])
    end = ends[1] if end is None else step * min(step * end, step * ends[1])
    return (net for net in range(start, end + step, step) if can_print(legs, net))
