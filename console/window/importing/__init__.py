"""This package imports option chains, quote sheets and risk sheets, and exports the sheets."""

from console.window.importing.menu import ImportMenu

__all__ = ["ImportMenu"]
