"""The methods of the thesis, with its parameters as their defaults."""
