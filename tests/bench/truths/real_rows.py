"""The rows that set the market beside real figures. Rows are as in `price_rows`."""

from functools import cache

import numpy as np

from emulator.model import real_figures as figures
from tests.bench.truths import real
from tests.bench.truths.consequences import usual
from tests.bench.truths.markets import CHAINS, INVENTED, chain, chain_folder, invented

WITH_VOLUME = ("SPY", "AAPL")
INDEX = "index at 2,400"


@cache
def _flows(seed):
    """Four mornings are pooled, since in one a single order of thousands can move a share by ten points."""
    markets = dict.fromkeys(WITH_VOLUME if chain_folder() else (), chain) | dict.fromkeys(INVENTED, usual)
    return {name: real.Flow([make(name, seed + each) for each in range(4)], 20) for name, make in markets.items()}


def _percents(shares):
    return " ".join(f"{100 * share:.0f}" for share in shares)


def where_it_trades(seed):
    for name in WITH_VOLUME if chain_folder() else ():
        flow, (by_band, by_expiry) = _flows(seed)[name], real.volume_in_the_file(name)
        ours = flow.by_band / flow.volume
        worst = max(abs(flow.by_expiry[expiry] / flow.volume - share) for expiry, share in by_expiry.items())
        figure = f"{_percents(ours)} against {_percents(by_band)}; each expiry within {100 * worst:.0f}"
        yield name, figure, max(worst, *np.abs(ours - by_band)) <= 0.1


def in_the_money(seed):
    for kind in INVENTED:
        flow = _flows(seed)[kind]
        share = flow.in_the_money / flow.volume
        yield kind, f"{share:.0%}; by delta {_percents(flow.by_band / flow.volume)}", 0.1 <= share <= 0.25


def sizes(seed):
    for name, flow in _flows(seed).items():
        (low, median, high, top), mean = np.percentile(flow.sizes, (25, 50, 75, 99)), np.mean(flow.sizes)
        figure = (
            f"quartiles {low:.0f}, {median:.0f}, {high:.0f}; mean {mean:.0f}; 99th {top:.0f}; of {len(flow.sizes):,}"
        )
        yield name, figure, 3 <= median <= 7 and 14 <= mean <= 28 and 120 <= top <= 350


def multi_leg(seed):
    for name, flow in _flows(seed).items():
        share = flow.multi_leg / flow.volume
        yield name, f"{share:.0%}, in {len(flow.strategies)} strategies", 0.2 <= share <= 0.35


@cache
def _median_days(seed):
    markets = {name: chain(name, seed) for name in WITH_VOLUME if chain_folder()}
    markets |= {kind: invented(kind, seed) for kind in INVENTED}
    return {name: real.median_day(scenario, 25) for name, scenario in markets.items()}


def _inside(*measures):
    def row(seed):
        for name, found in _median_days(seed).items():
            holds = all(figure.low <= found[place] <= figure.high for place, figure in measures)
            yield name, "; ".join(f"{found[place]:.2f}" for place, _ in measures) + ", the median of 25 days", holds

    return row


def against_the_stock(seed):
    markets = {name: chain(name, seed) for name in ("SPY", "RUT", "SPX") if chain_folder()}
    for name, scenario in (markets | {INDEX: invented(INDEX, seed)}).items():
        correlation, points = real.volatility_against_the_stock(scenario, 5)
        yield name, f"{correlation:.2f}, and {points:.2f} points for 1%", -0.9 <= correlation <= -0.6


def crash(seed):
    markets = {name: chain(name, seed) for name in CHAINS if chain_folder()} | {
        each: invented(each, seed) for each in INVENTED
    }
    for name, scenario in markets.items():
        rises = real.rises_in_a_crash(scenario)
        yield name, f"from {rises.min():+.1f} to {rises.max():+.1f} points", rises.min() > 0


ROWS = (
    ("A chain trades where its file did", "each share, by delta and by expiry, within 10 points", where_it_trades),
    ("Most volume is out of the money", "10% to 25% is over 1% in the money", in_the_money),
    ("Sizes have a tail", "a median of 3 to 7, a mean of 14 to 28, a 99th percentile of 120 to 350", sizes),
    ("Much volume is multi-leg", "20% to 35%", multi_leg),
    (
        "The day has a shape",
        "the first half hour's volatility is 1.6 to 2.9 times midday's, and the last's 1.0 to 1.5",
        _inside((0, figures.FIRST_HALF_HOUR), (1, figures.LAST_HALF_HOUR)),
    ),
    ("The stock's volatility clusters", "a correlation of 0.05 to 0.26", _inside((2, figures.CLUSTERING))),
    ("Minutes have fat tails", "an excess kurtosis of 0.9 to 3.4", _inside((3, figures.KURTOSIS))),
    ("Implied volatility moves against an index", "a correlation of -0.6 to -0.9", against_the_stock),
    ("A crash raises every strike's volatility", "in a fall of 10%", crash),
)
