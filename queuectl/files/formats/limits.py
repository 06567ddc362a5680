"""What a file may hold. Each limit is far above real use, and keeps a wrong file from hanging."""

MAX_FILE_BYTES = 1 << 30
MAX_WORKBOOK_BYTES = 1 << 28  # unpacked
MAX_SHEET_ROWS, MAX_SHEET_COLUMNS = 1 << 20, 1 << 14  # as in Excel
MAX_WORKBOOK_CELLS = 20_000_000  # of .ods and .xlsb, in which a few bytes can stand for many
MAX_ROW_CHARACTERS = 1_000_000
MAX_COLUMNS = 1_000
MAX_NESTING = 32
MAX_ROWS_ABOVE_HEADER = 50
MAX_ARCHIVE_FILES = 1_000
