"""The narrator writes what `openbell run` prints without `--json`."""

from collections import Counter
from collections.abc import Iterator

from console.cli.terminal import write_lines
from emulator.files.scenarios.expectations import Expectations
from emulator.model import events as ev
from emulator.model.instruments.symbols import date_name
from emulator.model.scenario import Scenario
from emulator.model.sentences import cited, is_broadcast
from emulator.model.units import format_time
from emulator.model.wire import kind_of


class Narrator:
    """A run is told in sentences. In a simulated market, only broadcasts, openings and the user's trades are."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._counts: Counter[str] = Counter()
        self._last: dict[tuple[type, object, object], str] = {}
        self._last_reject = ""
        write_lines([f"{scenario.title or 'Scenario'}: {date_name(scenario.date)}, seed {scenario.seed}\n".encode()])

    def lines(self, events: list[ev.Event]) -> Iterator[bytes]:
        for event in events:
            self._counts[kind_of(event)] += 1
            if isinstance(event, ev.Trade):
                self._counts["contracts"] += event.qty
            elif isinstance(event, ev.TradeBusted):
                self._counts.subtract({"trade": 1, "contracts": event.qty})
            if not self._scenario.simulations or self._is_news(event):
                yield f"{format_time(event.at, 3)}  {cited(event)}\n".encode()

    def _is_news(self, event: ev.Event) -> bool:
        if isinstance(event, ev.Trade):
            return self._scenario.user in (event.buyer, event.seller)
        if isinstance(event, ev.Rejected):  # A mass quote may have hundreds that read alike.
            text = f"{event.at} {cited(event)}"
            repeated, self._last_reject = self._last_reject == text, text
            return not repeated and (event.member == self._scenario.user or "#" not in (event.id or ""))
        if isinstance(event, ev.ClassOpened | ev.Halted):
            self._last = {key: text for key, text in self._last.items() if key[1] != event.symbol}
        if isinstance(event, ev.Imbalance | ev.RapidBlocked | ev.RotationStarted):
            key, text = (type(event), event.symbol, getattr(event, "series", None)), cited(event)
            repeated, self._last[key] = self._last.get(key) == text, text
            return not repeated
        return is_broadcast(event) or isinstance(event, ev.Iteration)

    def summary(self, expectations: Expectations, failures: list[str]) -> bytes:
        counts = self._counts
        text = (
            f"Classes opened: {counts['class_opened']:,}. Trades: {counts['trade']:,}, for {counts['contracts']:,} "
            f"contracts. Imbalances: {counts['imbalance']:,}. Quote removals: {counts['quotes_removed']:,}. "
            f"Rejected: {counts['rejected']:,}.\n"
        )
        if expectations.kinds:
            text += f"Expectations failed: {len(failures)}.\n" if failures else "Every expectation was met.\n"
        return text.encode()
