"""The `bankrun` command. Each subcommand has a module, and imports what is heavy when it runs."""

from .app import main

__all__ = ["main"]
