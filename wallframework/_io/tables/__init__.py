"""Tables of numbers, read as people and their programs save them."""

from wallframework._io.tables.header import near_miss
from wallframework._io.tables.reader import ROW_NAMES, read_columns, read_table
from wallframework._io.tables.rows import Kind

__all__ = ["ROW_NAMES", "Kind", "near_miss", "read_columns", "read_table"]
