"""Tests for causal questions: dominance given covariates, and the validity of an instrument."""
