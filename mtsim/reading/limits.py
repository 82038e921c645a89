"""How large a file of measurements may be."""

from ..model.parameters import ParameterError

FILE_MB = 5
UNPACKED_MB = 50  # an xlsx file is a zip archive
ROWS = 5000
COLUMNS = 100


def check_size(rows: int, columns: int) -> None:
    if rows > ROWS or columns > COLUMNS:
        raise ParameterError(f"The table is too large: the limits are {ROWS:,} rows and {COLUMNS} columns.")
