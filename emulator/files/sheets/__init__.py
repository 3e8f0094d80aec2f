"""This package reads quote sheets and risk sheets from files and the clipboard, and makes rows to export."""

from emulator.files.sheets.lines import Line, QuoteLine, RiskLine, Sheet
from emulator.files.sheets.quotes import quote_rows
from emulator.files.sheets.reading import looks_like_sheet, read_sheet
from emulator.files.sheets.risk import risk_rows

__all__ = ["Line", "QuoteLine", "RiskLine", "Sheet", "looks_like_sheet", "quote_rows", "read_sheet", "risk_rows"]
