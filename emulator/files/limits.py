"""How much input is accepted. The limits on prices and sizes are with the units."""

MAX_FILE_BYTES = 200_000_000
MAX_SERIES = 200_000
MAX_CLASSES = 5_000
MAX_COLUMNS = 1_000
MAX_NESTING = 32
