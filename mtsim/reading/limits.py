"""How large a file of measurements may be."""

from typing import NamedTuple

from ..model.parameters import ParameterError

FILE_MB = 5
UNPACKED_MB = 50  # an xlsx file is a zip archive
ROWS = 5000
COLUMNS = 100


class Limits(NamedTuple):
    file_mb: int
    rows: int
    columns: int
    line: int  # characters

    def check_size(self, rows: int, columns: int) -> None:
        if rows > self.rows or columns > self.columns:
            raise ParameterError(
                f"The table is too large: the limits are {self.rows:,} rows and {self.columns:,} columns."
            )


SHORT = Limits(FILE_MB, ROWS, COLUMNS, line=20_000)  # velocities against force
LONG = Limits(file_mb=300, rows=2_000_000, columns=2000, line=100_000)  # tracks, lifetimes and speeds

# Of a long table:
CELLS = 10_000_000  # in the columns that are used
SHEET_CELLS = 300_000  # in an xlsx file, which is slow to read
TEXT_ROWS = 10_000  # titles, comments and empty rows among the numbers
ODD_CELLS = 200_000  # that are more than a plain number, such as "1 200" or "90*"
