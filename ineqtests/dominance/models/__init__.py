"""The dominance tests, as users see them."""
