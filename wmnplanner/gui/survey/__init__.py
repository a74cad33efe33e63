"""Measured signal beside predicted, and calibration."""
