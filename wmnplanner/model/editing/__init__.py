"""Edits as functions from one immutable value to the next. Nothing here knows of the window."""
