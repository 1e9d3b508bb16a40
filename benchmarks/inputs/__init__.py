"""The checks of the data: what they cost, and how often they cry wolf."""
