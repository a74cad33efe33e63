"""`best`: local search for plans, and integer programs for the proof or the gap."""
