"""The class board, run by exception."""

from console.panels.board.panel import Board, pulls

__all__ = ["Board", "pulls"]
