"""Studies of InstrumentValidity."""
