"""Quote sheets and risk sheets: reading them from files and the clipboard, and the rows that export them."""

from emulator.files.sheets.lines import Line, QuoteLine, RiskLine, Sheet
from emulator.files.sheets.quotes import quote_rows
from emulator.files.sheets.reading import looks_like_sheet, read_sheet
from emulator.files.sheets.risk import risk_rows

__all__ = ["Line", "QuoteLine", "RiskLine", "Sheet", "looks_like_sheet", "quote_rows", "read_sheet", "risk_rows"]
