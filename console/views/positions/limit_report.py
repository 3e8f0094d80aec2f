"""This module measures the user's positions against the position limits (Rules 412, 413), and reports them."""

from console.views.positions import valuation
from console.views.state.risk_meters import WARNING_LEVEL
from console.views.view import View
from emulator.model.events import PositionReport
from emulator.model.instruments.symbols import parse_series
from emulator.model.measures.position_limits import Holding, measure
from emulator.model.units import SHARES_PER_CONTRACT

REPORT_COLUMNS = (
    "date", "member", "class", "instrument", "expiry", "strike", "right", "position", "limit", "bullish", "bearish",
    "above_limit", "net_delta", "contract_equivalent",
)  # fmt: skip


def level(report: PositionReport) -> float:
    return max(report.counted_bullish, report.counted_bearish) / report.limit


def _options(view: View) -> dict[str, dict[str, int]]:
    """Return the option positions by class, for every class in which the user holds options or shares."""
    held: dict[str, dict[str, int]] = {symbol: {} for symbol, shares in view.account.shares.items() if shares.qty}
    for position in view.account.positions.values():
        if position.qty:
            held.setdefault(position.symbol, {})[position.series] = position.qty
    return dict(sorted(held.items()))


def _shares(view: View, symbol: str) -> int:
    return view.account.shares[symbol].qty if symbol in view.account.shares else 0


def reports(view: View) -> list[PositionReport]:
    everything = []
    for symbol, options in _options(view).items():
        each = view.classes[symbol]
        deltas = valuation.deltas(view, symbol, list(options))
        everything.append(Holding(symbol, each.settings, options, _shares(view, symbol), each.stock, deltas))
    return [measure(view.user, holding, everything, view.account.delta_neutral) for holding in everything]


def warnings(view: View) -> list[PositionReport]:
    """Report the classes at 80% of their limit or more. Nothing is priced while the gross position is well short."""
    for symbol, options in _options(view).items():
        settings = view.classes[symbol].settings
        gross = sum(map(abs, options.values())) + abs(_shares(view, symbol)) / SHARES_PER_CONTRACT
        if gross >= WARNING_LEVEL * settings.position_limit or (settings.hedge_group and view.account.delta_neutral):
            return [report for report in reports(view) if level(report) >= WARNING_LEVEL]
    return []


def report_rows(view: View) -> list[list[str]]:
    """List every position and, above a limit, the net delta and its contract equivalent, as 413(a)(7) asks."""
    rows, held = [list(REPORT_COLUMNS)], _options(view)
    for report in reports(view):
        above = max(report.bullish, report.bearish) > report.limit
        delta = (report.net_delta, report.equivalent) if above else ("", "")
        whole = (report.limit, report.bullish, report.bearish, "yes" if above else "no", *delta)
        positions: list[tuple[object, ...]] = [
            (series, (contract := parse_series(series)).expiry, contract.strike_text, contract.right, qty)
            for series, qty in sorted(held[report.symbol].items())
        ]
        if shares := _shares(view, report.symbol):
            positions.append(("stock", "", "", "", shares))
        rows += [[str(cell) for cell in (view.date, view.user, report.symbol, *one, *whole)] for one in positions]
    return rows
