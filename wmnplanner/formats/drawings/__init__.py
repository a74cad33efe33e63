"""Vector drawings: DXF, PDF and SVG are each read into a `Sketch`, from which one pipeline makes a project."""
