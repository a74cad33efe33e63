"""The study window."""
