"""Tests of stochastic and Lorenz dominance between groups."""
