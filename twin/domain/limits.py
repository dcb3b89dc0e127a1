"""How much input is accepted. Each limit is well above real use, and is checked before the work that it bounds."""

MB = 1_000_000

MAX_DAYS = 3660
MAX_PIECES = 5_000_000
"""In all the tables of one scenario."""
MAX_STOPS = 100_000
"""The orders that are due on one day."""
MAX_VEHICLES = 100_000
MAX_COUNT = 1_000_000_000
"""In one cell; it only keeps sums inside 64 bits."""

MAX_FILE_BYTES = 100 * MB
MAX_UNPACKED_BYTES = 250 * MB
MAX_ROWS = 1_000_000
MAX_CELLS = 25_000_000
MAX_SHEET_CELLS = 10_000_000
"""Up to the last filled row and column; the workbook reader needs 40 bytes even for an empty cell."""
MAX_HEADER_ROW = 200

MAX_YAML_BYTES = 2 * MB
MAX_NESTING = 32
MAX_ALIASED_VALUES = 100_000
MAX_EXTENDS_DEPTH = 16
