"""A mesh plan in the window: its flows on the map, its figures, and sites for it."""
