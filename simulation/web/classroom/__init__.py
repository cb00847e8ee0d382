"""A class plays the depositors."""
