"""What moves: the agents, their market and their books, and the check on where they stop."""
