"""The built-in solvers. Each registers through the `wmnplanner.solvers` entry points."""
