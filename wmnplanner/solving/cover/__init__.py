"""Cover search: the cheapest options that cover enough elements of each group, and a bound on their cost."""
