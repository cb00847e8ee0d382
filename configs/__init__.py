"""Bundled configs. `bankrun list` shows them, and each runs by its name."""
