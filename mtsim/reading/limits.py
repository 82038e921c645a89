"""How large a file of measurements may be."""

FILE_MB = 5
UNPACKED_MB = 50  # an xlsx file is a zip archive
ROWS = 5000
COLUMNS = 100
