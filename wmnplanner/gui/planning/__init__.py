"""Running solvers, and looking at the plans that they give."""
