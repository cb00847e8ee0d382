"""What it would take to save a bank, or to break one."""
