"""Studies of RegressionShape."""
