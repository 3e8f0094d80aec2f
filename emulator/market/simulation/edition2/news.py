"""News moves the stock or its volatility at a stroke. Those who have it first sweep the options just before."""

from dataclasses import dataclass, field
from random import Random

from msgspec import Struct

from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition2.fair_values import FairValues
from emulator.market.simulation.edition2.stock import JUMP_SIZE
from emulator.model.commands import Order, Sweep
from emulator.model.units import MILLISECOND, SECOND, SIGN

SWEEPER = "FAST2"
SWEEP_REACH = 3.0
"""A sweeper pays up to this many of the usual half spreads."""
_FIRST_ORDER = 10 * MILLISECOND


class Habits(Struct, frozen=True):
    """Habits say how large news is, and how those who have it first trade."""

    jump_size: float = JUMP_SIZE
    points: tuple[float, float] = (2, 5)
    """News that moves volatility moves it by a percentage of itself in this range."""
    leak_chance: float = 0.5
    between_orders: int = 5 * MILLISECOND
    head_start: int = 20 * MILLISECOND
    """News breaks this long after a sweep's last order. Machines read the tape, so no person can follow in time."""


class News(Struct, frozen=True):
    due: int
    move: float = 0.0
    """The move is a change in the logarithm of the stock's price."""
    points: float = 0.0
    """The news moves volatility by this many points."""
    public: bool = False
    """If the news is public, members' curves follow it by themselves."""
    swept_by: Sweep | None = None
    """This sweep is sent as the news breaks, at whatever prices the news makes worth taking."""


@dataclass(slots=True, eq=False)
class InformedTraders:
    seed: int
    symbol: str
    schedule: Schedule
    fair: FairValues
    orders: list[tuple[int, Order]] = field(default_factory=list)
    """These orders belong to sweeps that are under way. Each gets its price when it is sent."""
    sent: int = 0
    habits: Habits = field(default_factory=Habits)

    def by_chance(self, now: int, *, is_open: bool) -> News:
        """Draw news that comes by chance. A third of it moves volatility too, and some of it leaks."""
        draw, volatility = Random(f"{self.seed}/{self.symbol}/news/{now // SECOND}"), self.fair.volatility(now)
        habits = self.habits
        move = draw.choice((-1, 1)) * draw.uniform(0.5, 1.43) * habits.jump_size * volatility  # A mean square of 1.
        points = round(draw.choice((-1, 0, 0, 0, 0, 1)) * draw.uniform(*habits.points) * volatility, 2)
        leaks, calls = draw.random() < habits.leak_chance, draw.random() < 0.5
        if points:
            sweep = Sweep(self.symbol, "buy" if points > 0 else "sell", "straddle", 40)
        else:
            sweep = Sweep(self.symbol, "buy" if (move > 0) == calls else "sell", "call" if calls else "put", 40)
        # Leaked or not, it comes at the same time: the stock's path does not depend on whether the class is open.
        due = now + _FIRST_ORDER + (sweep.count - 1) * habits.between_orders + habits.head_start
        news = News(due, move - move * move / 2, points, public=True)
        return self._leak(news, sweep, now) if leaks and is_open else news

    def _leak(self, news: News, sweep: Sweep, now: int) -> News:
        self._send(sweep, now)
        return news

    def sweep(self, command: Sweep, now: int) -> News:
        """Start a sweep for Market control, and return the news that follows it, large enough to pay the spreads."""
        fair, volatility, sign = self.fair, self.fair.volatility(now), SIGN[command.side]
        size = Random(f"{self.seed}/{self.symbol}/sweep/{now}").uniform(1.5, 3)
        due = self._send(command, now) + self.habits.head_start
        if not fair.series:
            return News(due)
        money = fair.ranked[0]
        spread = 2 * float(fair.half_widths[money])
        if command.right == "straddle":
            points = max(4 * volatility, spread / max(1e-6, float(fair.vegas[money])))
            return News(due, points=round(sign * min(size * points, 50 * volatility), 2))
        move = max(JUMP_SIZE * volatility, 2 * spread / fair.reviewed[0])
        return News(due, move=sign * (1 if command.right == "call" else -1) * min(size * move, 0.1))

    def _send(self, sweep: Sweep, now: int) -> int:
        """Schedule a sweep's orders, the busiest series first, and return the last order's time."""
        fair, rights = self.fair, {"call": "C", "put": "P", "straddle": "CP"}[sweep.right]
        series = [each for each in map(fair.series.__getitem__, fair.ranked.tolist()) if each[-9] == rights[0]]
        if sweep.right == "straddle":
            pairs = ((call, f"{call[:-9]}P{call[-8:]}") for call in series)
            series = [leg for pair in pairs if fair.place(pair[1]) is not None for leg in pair]
        at = now
        for number, each in enumerate(series[: sweep.count]):
            self.sent += 1
            at = now + _FIRST_ORDER + number * (sweep.interval or self.habits.between_orders)
            order = Order(
                f"{self.symbol}#s{self.sent}", SWEEPER, "firm", each, sweep.side, sweep.qty, None, "ioc", iso=True
            )
            self.orders.append((at, order))
            self.schedule.add(at, Wake(self.symbol, "sweep"))
        return at

    def due_orders(self, now: int) -> list[Order]:
        due = [order for at, order in self.orders if at == now]
        self.orders = [entry for entry in self.orders if entry[0] > now]
        return due
