"""Who gets what at one price."""

from dataclasses import dataclass

SIGN = {"buy": 1, "sell": -1}
OTHER = {"buy": "sell", "sell": "buy"}
PMM = "PMM"
MAKERS = (PMM, "CMM1", "CMM2")


@dataclass(eq=False)
class Interest:
    """An order or, with no id, one side of a quote. `book` is a series, or a strategy's (series, signed ratio)s."""

    id: str | None
    member: str
    book: str | tuple
    side: str
    price: int | None
    qty: int
    customer: bool = False
    tif: str = "day"
    display: int | None = None
    stop: int | None = None
    written: int = 1  # -1 if its legs were written the other way round
    bound: int | None = None  # Where the price check stops a market order
    time: int = 0
    hidden: int = 0
    entered: int = 0

    @property
    def shown(self):
        return self.qty - self.hidden

    def accepts(self, price):
        limit = self.bound if self.price is None else self.price
        return limit is None or SIGN[self.side] * (limit - price) >= 0


def by_arrival(qty, sizes):
    """`sizes` and the result are lists of (interest, contracts)."""
    shares = []
    for each, size in sorted(sizes, key=lambda pair: pair[0].time):
        shares.append((each, min(size, qty - total(shares))))
    return [share for share in shares if share[1]]


def pro_rata(qty, sizes):
    shares, unserved = [], total(sizes)
    for each, size in sorted(sizes, key=lambda pair: (-pair[1], pair[0].time)):
        if size:
            shares.append((each, min(size, ceil((qty - total(shares)) * size, unserved))))
            unserved -= size
    return [share for share in shares if share[1]]


def customers_first(qty, sizes):
    shares = by_arrival(qty, [pair for pair in sizes if pair[0].customer])
    return shares + pro_rata(qty - total(shares), [pair for pair in sizes if not pair[0].customer])


COMPLEX_PRIORITY = {"time": by_arrival, "customer": customers_first, "pro_rata": pro_rata}


def single_series(qty, level, small):
    """Rule 713: Priority Customers, the PMM's quote, the rest, then hidden size. One share for each interest."""
    shares = by_arrival(qty, [(each, each.shown) for each in level if each.customer])
    rest = [(each, each.shown) for each in level if not each.customer]
    for pmm, size in [pair for pair in rest if pair[0].member == PMM and pair[0].id is None]:
        left = qty - total(shares)
        percent = {1: 60, 2: 40}.get(len(rest) - 1, 30)
        due = left if small else max(ceil(left * size, total(rest)), ceil(left * percent, 100))
        shares.append((pmm, min(size, due)))
        rest.remove((pmm, size))
    shares += pro_rata(qty - total(shares), rest)
    shares += customers_first(qty - total(shares), [(each, each.hidden) for each in level])
    merged = {}
    for each, size in shares:
        if size:
            merged.setdefault(each.time, [each, 0])[1] += size
    return list(merged.values())


def total(shares):
    return sum(size for _, size in shares)


def ceil(numerator, denominator):
    return -(-numerator // denominator)
