"""Studies of ConditionalDominance."""
