"""A recorded test ends with these assertions."""

from collections.abc import Iterable, Mapping

from console.desk.desk import Desk
from console.panels.base.panel import Panel
from console.panels.board import Board
from console.panels.broadcasts import Broadcasts
from console.views.view import View
from console.window.authoring.code import call, equals, literal
from emulator.model.instruments.strategies import instrument_name

_MOST_CLASSES, _LATEST_BROADCASTS, _LARGEST_POSITIONS = 5, 3, 4


def holdings(view: View) -> dict[str, int]:
    contracts = {instrument_name(series): each.qty for series, each in sorted(view.account.positions.items())}
    shares = {symbol: each.qty for symbol, each in sorted(view.account.shares.items())}
    return {name: qty for name, qty in (contracts | shares).items() if qty}


def assertions(desk: Desk, panels: Mapping[str, Panel], symbols: Iterable[str]) -> list[str]:
    """Write assertions on the paused market. `symbols` are the classes that were worked on."""
    board, broadcasts = panels[Board.name], panels[Broadcasts.name]
    assert isinstance(board, Board) and isinstance(broadcasts, Broadcasts)
    for panel in (board, broadcasts):
        panel.refresh()  # It may be out of sight.
    source, lines = board.table.source, []
    state = board.table.column_index("state")
    for symbol in [each for each in dict.fromkeys(symbols) if each in source.keys][-_MOST_CLASSES:]:
        lines.append(
            equals(f"{call('class_state', symbol)}.state", source.cells(source.keys.index(symbol))[state].text)
        )
    if latest := broadcasts.sentences()[:_LATEST_BROADCASTS]:
        lines.append(equals(f"{call('broadcasts')}[:{len(latest)}]", latest))
    return [*lines, *_positions(holdings(desk.view)), equals(call("event_count"), desk.view.seq)]


def _positions(held: dict[str, int]) -> list[str]:
    """Assert the positions; if there are many, assert only their number and the largest."""
    positions = call("positions")
    if len(held) <= 2 * _LARGEST_POSITIONS:
        return [equals(positions, held)]
    largest = sorted(held, key=lambda name: -abs(held[name]))[:_LARGEST_POSITIONS]
    return [
        equals(f"len({positions})", len(held)),
        *(equals(f"{positions}[{literal(name)}]", held[name]) for name in largest),
    ]
