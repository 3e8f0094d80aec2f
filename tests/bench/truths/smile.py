"""The curve describes the smile: how much of a real chain it values inside the market, with no series' own addition."""

import numpy as np

from emulator.pricing import smile_fit


def inside_share(scenario) -> float:
    """Of the series from 10 to 90 delta that have a bid and an ask, at the moment of the chain's prices."""
    inside = []
    for listing in scenario.classes:
        simulation = scenario.simulations[listing.symbol]
        american = listing.settings.exercise == "american"
        surface, stock = smile_fit.start(listing.series, simulation, scenario.date, american=american)
        prices = [each for each in simulation.prices if each.bid and each.ask and surface.can_value(each.series)]
        pricer = surface.having(surface.terms, surface.curves, {}).pricer(tuple(each.series for each in prices))
        values, deltas, _ = pricer.sensitivities(stock, smile_fit.prices_seen(simulation, scenario.date))
        bids, asks = np.array([(each.bid, each.ask) for each in prices]).T
        inside.extend(((bids <= values) & (values <= asks))[(np.abs(deltas) >= 0.1) & (np.abs(deltas) <= 0.9)])
    return float(np.mean(inside))
