"""The class board lists the classes, with those that need the user first."""

from console.panels.board.commands import pulls
from console.panels.board.panel import Board

__all__ = ["Board", "pulls"]
