"""The one reader and writer of tables. It knows cells, headers and files, and no chemistry."""

from ionweave.tables.cells import BELOW_DETECTION
from ionweave.tables.headers import split_header
from ionweave.tables.reader import overridden, read_chunks, read_table
from ionweave.tables.table import Column, Table
from ionweave.tables.writer import TableWriter, write_table

__all__ = [
    "BELOW_DETECTION",
    "Column",
    "Table",
    "TableWriter",
    "overridden",
    "read_chunks",
    "read_table",
    "split_header",
    "write_table",
]
