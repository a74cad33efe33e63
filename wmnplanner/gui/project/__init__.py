"""Dialogs for what holds across a whole project: its settings and its catalogue."""
