"""Find the walls in a picture of a floor plan."""
