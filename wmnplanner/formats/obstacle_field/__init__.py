"""An instance of the `signal` solver's paper: an area, rectangular obstacles and clients, in JSON."""
