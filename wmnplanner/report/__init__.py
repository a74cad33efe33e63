"""The installation report, and the one door to every export."""
