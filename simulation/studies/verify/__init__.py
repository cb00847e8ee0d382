"""The agents against theory, on random cases."""
