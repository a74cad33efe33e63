"""A text grid of cells to cover, cells to leave and walls, as the `cabled` solver takes it."""
