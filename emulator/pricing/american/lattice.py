"""Early exercise is valued by explicit finite differences, with every series on a lattice of its own.

Money is in present values, and time runs from 0 (now) to 1 (expiry). Nodes are evenly spaced in the standard
deviations of the stock's logarithm at expiry, so that all lattices have one shape and are stepped together: arrays are
indexed by node, then series. Each stage steps back through three quarters of the time that is left and then halves the
spacing, which puts the finest nodes around today's stock. The nearest step to each dividend is moved on to it.

What is stepped is the time value: the option's value less what exercise would bring. A control is stepped beside it,
which is never exercised, except a call before its last dividend. The lattice's errors largely cancel between the two.
"""

from math import ceil, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.pricing.american.closed_form import CashDividends, Floats, Options, black

Nodes = NDArray[np.floating[Any]]

_REACH = 4.2
"""A lattice covers this many standard deviations on each side of the stock."""
_LEAST_STAGES, _SINGLE_PRECISION_STAGES, _MOST_STAGES = 2, 3, 10
_WIDEST_GAP = 0.08
"""Nodes that would end further apart than this in log price give a rough delta, so their series gets another stage."""
_TINY = 1e-12
_NO_FLOOR = np.float32(-np.inf)


def premium(moving: Floats, options: Options, dividends: CashDividends, steps: int) -> tuple[Floats, NDArray[np.bool_]]:
    """Return what the option's value, delta and gamma exceed the control's by, and which series to exercise now.

    `moving` is the stock less its dividends' present value, `dividends` are in order, and each stage has `steps`.
    """
    spacing = sqrt(3 * 0.75 / steps)  # At which a step is of the fourth order.
    half_width = 2 * ceil(_REACH / spacing / 2)
    nodes = np.arange(-half_width, half_width + 1.0)[:, None]
    coarse = options.volatility * np.sqrt(options.years) * spacing / 2 ** (_LEAST_STAGES - 1) > _WIDEST_GAP
    stages = _LEAST_STAGES + coarse.astype(np.float64)
    if dividends:  # One that is near needs finer stages: above all for a call, whose value has a corner there.
        needed = np.ceil(np.log(options.years / max(dividends[0][0], _TINY)) / np.log(4))
        stages = np.where(
            options.sign > 0, np.clip(needed, stages, _MOST_STAGES), np.maximum(stages, _LEAST_STAGES + (needed > 3))
        )

    found, exercised = np.empty((3, moving.size)), np.empty(moving.size, dtype=np.bool_)
    left, values = np.arange(moving.size), None
    for stage in range(_MOST_STAGES):
        some, last = options.only(left), stages[left] == stage + 1
        deviation, start = some.volatility * np.sqrt(some.years), 0.25**stage
        gap = deviation * spacing / 2**stage
        times, drops = _schedule(some, dividends, np.where(last, 0.0, start / 4), start, steps)
        values = _step_back(values, moving[left] * np.exp(nodes * gap), gap, some, times, drops, dividends)
        done = left[last]
        middle = values[:, half_width - 1 : half_width + 2, last].astype(np.float64)
        found[:, done], exercised[done] = _read(middle, moving[done], gap[last])
        if last.all():
            break
        left, values = left[~last], _refined(values.compress(~last, axis=2))
        if stage + 1 == _SINGLE_PRECISION_STAGES:  # It is faster, but too rough for nodes any closer than these.
            values = values.astype(np.float64)
    return found, exercised


def _schedule(
    options: Options, dividends: CashDividends, end: Floats, start: float, steps: int
) -> tuple[Floats, Floats]:
    """Return a stage's times, latest first, and the present value of the dividends that go ex at each."""
    step = (start - end) / steps
    times = end + step * np.arange(steps, -1.0, -1)[:, None]
    drops = np.zeros_like(times)
    for years, amount in dividends:
        when = max(years, _TINY) / options.years
        series = np.flatnonzero((when > end) & (when <= start) & (years < options.years))
        row = np.clip(np.rint((start - when[series]) / step[series]), 1, steps - 1).astype(np.intp)
        times[row, series] = when[series]
        drops[row, series] += amount * np.exp(-options.rate[series] * years)
    return times, drops


def _step_back(
    values: Nodes | None,
    stock: Floats,
    gap: Floats,
    options: Options,
    times: Floats,
    drops: Floats,
    dividends: CashDividends,
) -> Nodes:
    """Return the time values of the option and its control one stage earlier. With no `values`, start from expiry."""
    sign, strike, years, volatility, rate, dividend = options
    kind = np.float32 if values is None else values.dtype
    variance = volatility * volatility * years
    paid, carry = strike * np.exp(-rate * years * times), np.exp(-dividend * years * times)
    drift, lengths = np.exp(-variance * times / 2), -np.diff(times, axis=0)
    # The chance of a move to each neighbour, which keeps the stock's present value fair.
    chances = np.maximum(np.expm1(variance * lengths / 2) / (4 * np.sinh(gap / 2) ** 2), 1e-6).astype(kind)
    # What a holder loses by waiting for one step: interest on the strike, and the yield on the stock.
    interest = (-sign * np.diff(paid, axis=0)).astype(kind)
    yields = (sign * np.diff(carry, axis=0) * drift[1:]).astype(kind)
    has_yield, prices = bool(dividend.any()), stock.astype(kind)
    final = np.zeros_like(years)
    for when, _ in dividends:
        final = np.where(when < years, max(when, _TINY) / years, final)

    from_expiry = values is None
    if values is None:
        plain = black(-sign, stock * (drift[1] * carry[0]), paid[0], np.sqrt(variance * lengths[0]))
        values = np.array([plain, plain], dtype=kind)
        before = np.maximum(-sign * (stock * (drift[0] * carry[0]) - paid[0]), 0).astype(kind)
        # A short first step leaves the corner at the strike too sharp for the nodes.
        sharpness = np.exp(-2 * np.pi**2 * variance * lengths[0] / gap**2)
        sharp = sharpness * _corner(stock * (drift[1] * carry[0]) - paid[0])
    bend = np.empty_like(values[:, 2:])
    for step, drop in enumerate(drops[1:]):
        if step or not from_expiry:
            before = values[0].copy()
            rises = values[:, 1:] - values[:, :-1]
            np.subtract(rises[:, 1:], rises[:, :-1], out=bend)
            bend *= chances[step]
            values[:, 1:-1] += bend
        loss = interest[step] + yields[step] * prices if has_yield else interest[step]
        values -= loss
        if loss.max() > 0:
            _exercise(values[0], before, loss, chances[step])
        if dividends and drop.any():
            values -= (sign * drop).astype(kind)
            calls = (sign > 0) & (drop > 0)
            for layer, chosen in enumerate((calls, calls & (times[step + 1] == final))):
                if chosen.any():
                    held = values[layer][:, chosen]
                    values[layer][:, chosen] = np.maximum(held, 0) + _corner(held)
        if from_expiry and not step:
            values += sharp
    return values


def _exercise(held: Nodes, before: Nodes, loss: Nodes, chance: Nodes) -> None:
    """Floor the time value at zero, in place, where waiting loses money. `before` holds the last step's time values.

    Beside the exercise boundary the time value is a parabola, whose bend follows from the loss. The floor is rounded so
    that a step reproduces that parabola wherever the boundary lies between two nodes, and to first order in the speed
    at which the boundary moves. A plain maximum would be too low, by an amount that ripples from strike to strike.
    """
    half = loss / 2
    beside = ((held < half / chance) & (held > -half)).ravel().nonzero()[0]
    series = beside % chance.size
    move = chance.take(series)
    at_one_node, rest = half.take(series if half.ndim == 1 else beside) / move, 1 - move
    # How far such a node is from the boundary, from 0 to 1 of the spacing, solves a quadratic.
    distance = (np.sqrt(np.abs(move + rest * held.take(beside) / at_one_node)) - move) / rest
    parabola, overlap = at_one_node * distance * distance, move - move * distance
    share = 2 * overlap * distance
    parabola += (parabola - before.take(beside)) * share / (distance + overlap - share)
    np.maximum(held, np.where(loss > 0, 0, _NO_FLOOR), out=held)
    held.put(beside, np.maximum(parabola, 0))


def _corner(held: Nodes) -> Nodes:
    """Return the correction beside the kink of a floor at zero, so that sums over nodes match
    integrals."""
    slope = np.abs(np.gradient(held, axis=0)) + _TINY
    near = np.maximum(1 - np.abs(held) / slope, 0)
    addition: Nodes = slope * near * (near * near / 6 - 1 / 12)
    return addition


def _refined(values: Nodes) -> Nodes:
    """Return the middle half of a lattice, with a node interpolated between each two."""
    count = values.shape[1] // 2
    a, b, c, d, e, f = (values[:, count // 2 + shift :][:, :count] for shift in range(-2, 4))
    finer = np.empty_like(values)
    finer[:, :-1:2], finer[:, -1], finer[:, 1::2] = c, d[:, -1], (150 * (c + d) - 25 * (b + e) + 3 * (a + f)) / 256
    return finer


def _read(middle: Floats, moving: Floats, gap: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Read value, delta, gamma and whether to exercise from the three nodes around today's stock."""
    (down, here, up), control = middle
    # A neighbour that is exercised is replaced by the parabola's own continuation, as the bend stops at the boundary.
    root_down, root, root_up = np.sqrt(np.maximum(middle[0], 0))
    down = np.where(down <= 0, np.minimum(2 * root - root_up, 0) ** 2, down)
    up = np.where(up <= 0, np.minimum(2 * root - root_down, 0) ** 2, up)
    down, value, up = np.array([down, here, up]) - control
    below, above = -moving * np.expm1(-gap), moving * np.expm1(gap)
    falling, rising = (value - down) / below, (up - value) / above
    delta, gamma = (falling * above + rising * below) / (above + below), 2 * (rising - falling) / (above + below)
    return np.array([value, delta, gamma]), here <= 0
