"""A finished run as data."""
