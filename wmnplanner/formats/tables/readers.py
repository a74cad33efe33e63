"""The kinds of file that this package imports."""

from wmnplanner.formats.imported import Reader

READERS = (
    Reader(
        kind="table",
        title="Tables",
        suffixes=(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls"),
        read="wmnplanner.formats.tables.importer:import_table",
        choices=("content", "units", "crs"),
    ),
)
