"""The option-chain reader knows what columns mean, not who wrote them."""

from emulator.files.chains.hints import Hints
from emulator.files.chains.reader import ChainFile
from emulator.files.chains.shape.headings import Meaning, Role
from emulator.files.chains.shape.tables import FileColumn

__all__ = ["ChainFile", "FileColumn", "Hints", "Meaning", "Role"]
