"""Small markets for tests of the window and the store. Nothing trades in them but what a test sends."""

CALL, PUT, HIGH_CALL, ABC_CALL = "XYZ270115C00050000", "XYZ270115P00050000", "XYZ270115C00055000", "ABC270115C00020000"

CLASSES = f"""
[settings]
rapid_delay = 600

[[classes]]
symbol = "XYZ"
pmm = "PMM"
cmms = ["CMM1"]
series = ["{CALL}", "{PUT}", "{HIGH_CALL}", "XYZ270115P00055000", "XYZ261221C00045000"]

[[classes]]
symbol = "ABC"
pmm = "CMM1"
cmms = ["PMM"]
series = ["{ABC_CALL}"]

[[classes]]
symbol = "QRS"
pmm = "PMM"
series = ["QRS270115C00010000"]
"""

BARE = f'title = "Bare"\nsteps = [{{ at = 09:29:00, do = "delay", symbol = "ABC", on = false }}]\n{CLASSES}'
"""Before the open, with no parameters and no quotes."""


def wide_limits(member, symbol, book="simple"):
    limits = "period = 5, volume = 9999, percent = 99, vega = 9999, delta = 9999"
    return f'{{ do = "risk", member = "{member}", symbol = "{symbol}", book = "{book}", {limits} }}'


def quote(series, bid, ask, size=50, member="PMM"):
    sides = f"bid = {bid}, bid_size = {size}, ask = {ask}, ask_size = {size}"
    return f'{{ do = "quote", member = "{member}", series = "{series}", {sides} }}'


def opened(*steps):
    """XYZ open at 09:30:00, with the user's quote 1.00-1.10 in the call, 2.00-2.20 in the put, 0.40-0.50 above."""
    first = (
        '{ at = 09:30:00, do = "underlying_open", symbol = "XYZ", price = 49.50 }',
        wide_limits("PMM", "XYZ"),
        quote(CALL, 1.00, 1.10),
        quote(PUT, 2.00, 2.20),
        quote(HIGH_CALL, 0.40, 0.50),
        '{ do = "rotate", member = "PMM", symbol = "XYZ" }',
    )
    return 'title = "Open"\nsteps = [\n' + ",\n".join((*first, *steps)) + f"\n]\n{CLASSES}"


def away(series, bid, ask, size=20):
    return f'{{ do = "away", series = "{series}", bid = {bid}, bid_size = {size}, ask = {ask}, ask_size = {size} }}'


def configure(**settings):
    pairs = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return f'{{ do = "configure", settings = {{ {pairs} }} }}'


SIMULATED = f"""
title = "Simulated"
steps = [
  {{ at = 09:29:45, do = "auto_open", member = "PMM", symbol = "XYZ", on = true }},
  {wide_limits("PMM", "XYZ")},
  {{ do = "auto_quote", member = "PMM", symbol = "XYZ", on = true, size = 50 }},
]
[[classes]]
symbol = "XYZ"
pmm = "PMM"
cmms = ["CMM1"]
ticks = "penny_all"
expiries = [2027-01-15, 2027-02-19]
strikes = [45, 47.5, 50, 52.5, 55]
simulate = {{ price = 50.00, venues = ["AWAY"], opening_orders = 0, orders_per_minute = 0, jumps = false }}
"""
"""A moving stock and the auto-quoter, but no customers."""
