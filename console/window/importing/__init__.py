"""Bringing in option chains, quote sheets and risk sheets, and exporting the sheets."""

from console.window.importing.menu import Importing

__all__ = ["Importing"]
