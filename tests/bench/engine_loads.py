"""The work that the engine is timed on. Each load prepares a market, and returns the part that is to be timed."""

from functools import cache
from random import Random

from emulator import Exchange, Listing, Settings, commands, events

MIDDLE = 150
SECOND = 1_000_000
NEVER = 10**9
"""A risk limit that is checked, and not reached."""
SERIES = "XYZ270115C00050000"
MASS_QUOTE = 200


def listed(series):
    """A class that waits for its rotation, with every optional rule switched on and an away market in each series."""
    settings = Settings(multi_listed=True, legging_orders=True, price_check=True)
    exchange = Exchange([Listing(symbol="XYZ", pmm="PMM", cmms=("CMM",), series=tuple(series), settings=settings)])
    for member in ("PMM", "CMM"):
        exchange.send(commands.Risk(member, "XYZ", 600 * SECOND, NEVER, NEVER, NEVER, NEVER, "series"))
    for each in series:
        exchange.send(commands.Away(each, "AWAY", MIDDLE - 40, 10, MIDDLE + 40, 10))
    exchange.send(commands.UnderlyingOpen("XYZ"))
    return exchange


def quote_all(exchange, member, series, half_width, size):
    entries = (commands.QuoteEntry(each, MIDDLE - half_width, size, MIDDLE + half_width, size) for each in series)
    exchange.send(commands.MassQuote(member, tuple(entries)))


def opened(exchange):
    exchange.send(commands.Rotate("PMM", "XYZ"))
    assert exchange.phase("XYZ") == "open"
    return exchange


def many_series(count):
    return [f"XYZ270115{'CP'[number % 2]}{(number // 2 + 1) * 1000:08d}" for number in range(count)]


def one_series():
    exchange = listed([SERIES])
    quote_all(exchange, "PMM", [SERIES], 50, 10)
    return opened(exchange)


@cache
def flow(count, *, open_only=False):
    """`(id, side, price, qty)`, with no side for a cancel.

    35% are cancels, 50% rest up to 20 ticks from the middle, 15% are priced up to 3 ticks through it. A cancel names
    any earlier order, which may have gone, so the book grows deep. With `open_only` it stays shallower.
    """
    draw, exchange, messages, entered = Random(1), one_series(), [], []
    while len(messages) < count:
        kind = draw.random()
        if kind >= 0.35:
            order_id, side, qty = f"o{len(messages)}", draw.choice(("buy", "sell")), draw.randint(1, 50)
            through = -draw.randint(1, 20) if kind < 0.85 else draw.randint(0, 3)
            price = MIDDLE + (through if side == "buy" else -through)
            exchange.send(commands.Order(order_id, "EAM", "priority", SERIES, side, qty, price))
            messages.append((order_id, side, price, qty))
            entered.append(order_id)
            continue
        while entered:
            order_id = entered[at := draw.randrange(len(entered))]
            if not open_only or exchange.is_open_order(order_id):
                exchange.send(commands.Cancel(order_id))
                messages.append((order_id, None, 0, 0))
                break
            entered[at] = entered[-1]
            entered.pop()
    return messages


def orders(messages):
    send, order, cancel, trade = one_series().send, commands.Order, commands.Cancel, events.Trade

    def run():
        volume = 0
        for order_id, side, price, qty in messages:
            if side is None:
                send(cancel(order_id))
                continue
            for event in send(order(order_id, "EAM", "priority", SERIES, side, qty, price)):
                if type(event) is trade:
                    volume += event.qty
        return volume

    return run


def mass_quotes(count, rounds):
    """The PMM moves both prices of every quote, in turn joining a competitor and bettering it."""
    series = many_series(count)
    exchange = listed(series)
    for member in ("PMM", "CMM"):
        quote_all(exchange, member, series, 5, 10)
    send = opened(exchange).send
    batches = [series[first : first + MASS_QUOTE] for first in range(0, count, MASS_QUOTE)]

    def run():
        published = 0
        for number in range(rounds):
            bid, ask = MIDDLE - 4 - number % 2, MIDDLE + 4 + number % 2
            for batch in batches:
                entries = tuple([commands.QuoteEntry(each, bid, 20, ask, 20) for each in batch])
                published += len(send(commands.MassQuote("PMM", entries)))
        assert published == 2 * count * rounds, "each update is acknowledged and changes the best prices"

    return run


def rotation(count):
    """Two market makers quote every series. In every tenth, two customers and a firm cross them."""
    series = many_series(count)
    exchange = listed(series)
    quote_all(exchange, "PMM", series, 5, 20)
    quote_all(exchange, "CMM", series, 5, 10)
    for each in series[::10]:
        for number, (capacity, side, qty, price) in enumerate(
            (("priority", "buy", 15, MIDDLE + 5), ("priority", "buy", 10, None), ("firm", "sell", 5, MIDDLE))
        ):
            exchange.send(commands.Order(f"{each}/{number}", "EAM", capacity, each, side, qty, price))

    def run():
        happened = exchange.send(commands.Rotate("PMM", "XYZ"))
        assert exchange.phase("XYZ") == "open"
        assert sum(event.qty for event in happened if type(event) is events.Trade) == 25 * len(series[::10])

    return run


def risk_checks(in_period, count):
    """Each order fills a quote, whose owner's period then holds `in_period` fills over a hundred series."""
    series = many_series(100)
    exchange = listed(series)
    exchange.send(commands.Risk("PMM", "XYZ", in_period * 1000, NEVER, NEVER, NEVER, NEVER, "series"))
    quote_all(exchange, "PMM", series, 5, 999_999)
    opened(exchange)

    def fill(numbers):
        for number in numbers:
            exchange.advance_to(exchange.now + 1000)
            order = commands.Order(f"o{number}", "EAM", "firm", series[number % 100], "buy", 1, MIDDLE + 5)
            assert type(exchange.send(order)[1]) is events.Trade

    fill(range(in_period))
    return lambda: fill(range(in_period, in_period + count))
