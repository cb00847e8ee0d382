"""Real banks: ranked, imported as configs, and tested against what happened."""
