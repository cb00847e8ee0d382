"""A finished run as data, and the folders in which runs are kept."""
