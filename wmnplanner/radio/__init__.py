"""Propagation, the wall-loss kernels, rates and channels."""
