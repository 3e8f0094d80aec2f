"""This package reads workbooks (.xlsx, .xls and .ods), as the rows of text that their sheets show.

The library that reads them ends the whole process when it runs out of memory, and trusts the sizes that a file claims.
So each kind is surveyed first, and the library is given a copy that holds only what was measured.
"""

from emulator.files.workbooks.reader import cell_text, is_workbook, rows

__all__ = ["cell_text", "is_workbook", "rows"]
