"""Bringing in option chains, quote sheets and risk sheets, and exporting the sheets."""

from console.window.importing.menu import ImportMenu

__all__ = ["ImportMenu"]
