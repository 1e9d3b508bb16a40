"""All that a sampling design needs to know about an estimate."""

from typing import Protocol

import numpy as np

from .._typing import FloatArray, IntArray


class Summands(Protocol):
    """Estimates that are, to first order, weighted means of one summand ``h_i`` for each row.

    Attributes
    ----------
    rows, weights : ndarray
        The rows of the data that take part, and their weights, which sum to one.
    """

    rows: IntArray
    weights: FloatArray

    @property
    def variance(self) -> FloatArray:
        """The variance of one summand, for each estimate."""

    def sum_of_squares(self, weights: FloatArray) -> FloatArray:
        """Return ``sum_i weights_i (h_i - mean h)^2`` for each estimate."""

    def influence(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        """Return ``sum w_i (h_i - mean h)`` over the rows of each label, for some estimates."""

    def linear_change(self, weights: FloatArray) -> FloatArray:
        """Return ``sum_i weights_i (h_i - mean h)`` for each row of `weights`."""


class Means:
    """The weighted means of a matrix's columns, with a row for each of `rows`."""

    def __init__(self, values: FloatArray, weights: FloatArray, rows: IntArray) -> None:
        self.rows, self.weights = rows, weights / weights.sum()
        columns = values.reshape(len(rows), -1)
        self.mean = self.weights @ columns
        self._centred = columns - self.mean

    @property
    def variance(self) -> FloatArray:
        return self.sum_of_squares(self.weights)

    def sum_of_squares(self, weights: FloatArray) -> FloatArray:
        return weights @ self._centred**2

    def influence(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        terms = self.weights * self._centred[:, points].T
        return np.column_stack([np.bincount(labels, column, n_labels) for column in terms])

    def linear_change(self, weights: FloatArray) -> FloatArray:
        return weights @ self._centred
