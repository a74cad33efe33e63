"""One module for each group of commands. Each has a function `register(app)`."""
