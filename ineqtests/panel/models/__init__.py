"""The two panel tests, and the two analyses between which the long one chooses."""
