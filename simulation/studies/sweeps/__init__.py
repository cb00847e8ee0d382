"""A config run over a grid of values: planned, run, written down and summed up."""
