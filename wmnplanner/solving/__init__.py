"""The solver interface, the registry and runs, and the tools that solvers share."""
