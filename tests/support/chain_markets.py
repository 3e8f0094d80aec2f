"""Checking that a market on the desk was built on a chain's prices."""

from emulator.model.scenario import SeedPrice


def assert_starts_from(desk, series, bid, ask, increment):
    """In cents. Each quoter has a width of its own around the fitted value, and rounds outwards."""
    (simulation,) = desk.window.desk.loaded.scenario.simulations.values()
    assert SeedPrice(series, bid, ask) in simulation.prices
    row = desk.series_state(series)
    theo, away_bid, away_ask = (round(100 * float(text)) for text in (row["theo"], *row["away"].split(" / ")))
    assert max(bid, away_bid) < theo < min(ask, away_ask)
    assert (ask - bid) / 2 < away_ask - away_bid <= 1.5 * (ask - bid) + 2 * increment
