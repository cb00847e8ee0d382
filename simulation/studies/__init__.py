"""Questions that take many runs or many banks to answer."""
