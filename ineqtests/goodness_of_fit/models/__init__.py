"""The goodness-of-fit tests, as users see them."""
