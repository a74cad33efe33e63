"""Predictions at surveyed spots, and propagation fitted to what was measured there."""
