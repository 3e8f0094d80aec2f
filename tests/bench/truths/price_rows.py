"""The eight truths about prices. Each row yields a market's name, its figure, and whether the target holds."""

from functools import cache

from tests.bench.truths import american, prices, smile
from tests.bench.truths.markets import CHAINS, INVENTED, chain, chain_folder, invented

SECONDS = 120


@cache
def markets(seed):
    real = {name: chain(name, seed) for name in CHAINS} if chain_folder() else {}
    return real | {kind: invented(kind, seed) for kind in INVENTED}


@cache
def _stale(seed):
    return {name: prices.stale_and_free_money(scenario, SECONDS) for name, scenario in markets(seed).items()}


@cache
def _after_a_gap(seed):
    return {name: prices.under_intrinsic_and_arbitrage(scenario) for name, scenario in markets(seed).items()}


def freshness(seed):
    for name, (stale, _) in _stale(seed).items():
        yield name, f"{stale} series in {SECONDS} s", not stale


def slow_hands(seed):
    for name, (_, edge) in _stale(seed).items():
        yield name, f"${edge:,.0f} of edge in {SECONDS} s", edge <= 0


def against_quantlib(_):
    found = american.measure(quick=False)
    plain, cash, delta = (
        found[each] for each in ("within_increment", "within_increment_with_dividends", "worst_delta")
    )
    figure = f"{plain:.1%}; {cash:.1%} with cash dividends; deltas within {delta:.4f}"
    yield f"{found['series']} series", figure, min(plain, cash) >= 0.99 and delta <= 0.01


def intrinsic(seed):
    for name, (under, _) in _after_a_gap(seed).items():
        if markets(seed)[name].classes[0].settings.exercise == "american":
            yield name, f"{under} offers", not under


def arbitrage(seed):
    for name, (_, found) in _after_a_gap(seed).items():
        yield name, f"{len(found)} {' '.join(found[0]) if found else ''}", not found


def fit(seed):
    for name in CHAINS if chain_folder() else ():
        share = smile.inside_share(markets(seed)[name])
        yield name, f"{share:.0%} inside", share >= 0.8


def _near_one(ratios):
    return ", ".join(f"{ratio:.3f}" for ratio in ratios), all(0.95 <= ratio <= 1.05 for ratio in ratios)


def decay(seed):
    for kind in INVENTED:
        scenario = invented(kind, seed, expiries="2026-12-21, 2026-12-24, 2027-01-15")
        day, day_holds = _near_one(prices.straddles_over_a_day(scenario, 100))
        night, night_holds = _near_one([prices.straddle_over_a_night(kind, seed, 200, days) for days in (1, 3)])
        yield kind, f"a day: {day}; a night, a weekend: {night}", day_holds and night_holds
    for name in CHAINS if chain_folder() else ():
        day, holds = _near_one(prices.straddles_over_a_day(markets(seed)[name], 25))
        yield name, f"a day, in its nearest expiries: {day}", holds


def expiry(seed):
    shares, delta = prices.delta_after_expiry(seed)
    yield "$50 at 30%", f"{shares:,} shares, a delta of {delta:,}", shares == delta == 0


ROWS = (
    ("Quotes follow the stock", "none 2 cents through the desk's theoretical for over a second", freshness),
    ("Slow hands get no free money", "no edge in three IOC orders every 10 s, sent 2 s late", slow_hands),
    ("Equity options are American", "99% within an increment of QuantLib, and deltas within 0.01", against_quantlib),
    ("Nothing is offered under intrinsic value", "none, 5 s after a fall of 5%", intrinsic),
    ("Makers quote no arbitrage", "none before the open, or after 5% either way", arbitrage),
    ("The curve describes the smile", "80% of 10 to 90 delta inside the real market, with no additions", fit),
    ("Options decay as fast as the stock moves", "a straddle's mean worth over its price, 0.95 to 1.05", decay),
    ("Expiry delivers", "100 calls in the money against 10,000 short shares are flat next morning", expiry),
)
