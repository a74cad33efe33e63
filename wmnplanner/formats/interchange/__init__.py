"""Other planners' files: Ekahau projects, OpenIntent, and antenna patterns."""
