"""The lessons, as Markdown. `bankrun lessons` makes a site of them."""
