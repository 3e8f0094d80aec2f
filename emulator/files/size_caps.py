"""These caps limit how much input is accepted. The limits on prices and sizes are with the units."""

MAX_FILE_BYTES = 200_000_000
MAX_SERIES = 200_000
MAX_CLASSES = 5_000
MAX_COLUMNS = 1_000
MAX_NESTING = 32

MAX_CELLS = 6_000_000
MAX_ODS_CELLS = 2_000_000
MAX_WORKBOOK_TEXT = 100_000_000
"""A workbook's text is measured in bytes, with a shared or repeated text counted in each cell that shows it."""

MAX_CALENDAR_DAYS = 3_660
"""A scenario's last day may be this many days after its first."""
MAX_SIMULATED_DAYS = 31
MAX_SIMULATED_ORDERS = 20_000_000
MAX_RAPID_TRIES = 1_000_000
"""One class may try its rapid opening this many times."""
