"""Tables of numbers, read as people and their programs save them."""

from wallframework.tables.reader import read_table

__all__ = ["read_table"]
