"""Studies: solvers and their settings, compared over many seeds on one project."""
