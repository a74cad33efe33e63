"""The map: what it draws, and how it is panned and zoomed."""
