"""An in-process emulator of the International Securities Exchange's rules. What is exported here is the public API."""

from emulator.exchange import Exchange
from emulator.files.loading import load_scenario
from emulator.market import Market
from emulator.model import commands, events
from emulator.model.errors import InputError
from emulator.model.settings import Listing, Settings
from emulator.model.wire import to_wire

__all__ = ["Exchange", "InputError", "Listing", "Market", "Settings", "commands", "events", "load_scenario", "to_wire"]
