"""Sizes beyond which input is refused at once. They are far above real use, and keep memory within a laptop's."""

MAX_ITEMS = 20_000
MAX_PERIODS = 520
MAX_CELLS = 5_000_000  # in one table
MAX_FILE_CELLS = 20_000_000  # in one file, empty ones too
MAX_BYTES = 100_000_000  # of one file, unpacked
LARGEST_NUMBER = 1e12  # beyond it, solvers lose whole units to rounding
