"""Contrasts, and their t-ratios.

Some rows are sorted into cells. Contrast j gives row i the coefficient

    a_ij = factors[i] * coefficients[j, cells[i]],

so every sum over rows is a sum over cells of a few totals, and time is linear in the rows. A
positive ``sum(a g)`` counts against the null hypothesis.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..numerics.ratios import divide, skewness
from .skew import pooled_skewness, risky_skewness
from .units import Term, UnitTotals

#: A variance below this share of the outcome's own is rounding error.
_NEGLIGIBLE = 1e-10
#: Samples that miss their tail understate its skewness. Tuned on lognormal noise.
_SKEW_FACTOR = 2
#: A narrow window often misses its few heavy rows, so it counts as this many times as skewed as
#: the widest would be with as few rows. Tuned on weights that follow the outcome.
_BORROWED_SKEW = 4


@dataclass(frozen=True)
class Fit:
    """What a set of contrasts makes of one outcome ``g``.

    Attributes
    ----------
    values : ndarray
        What the contrasts sum: ``g``, less anything that is partialled out.
    residuals : ndarray
        ``g`` less its fit within the cell, from which the skewness is read.
    departures : sequence of Term
        What must be added to `residuals` for those of a fit on the null's boundary, where that
        fit differs from contrast to contrast.
    estimation : sequence of Term
        What estimated nuisance parameters add to each contrast's sampling error.
    """

    values: FloatArray
    residuals: FloatArray
    departures: Sequence[Term] = ()
    estimation: Sequence[Term] = ()


class Ratios(NamedTuple):
    """The t-ratios of one outcome, with the fields that `Scores` describes."""

    ratios: FloatArray
    errors: FloatArray
    left_skewness: FloatArray
    right_skewness: FloatArray
    shares: FloatArray


class Contrasts(ABC):
    """A set of contrasts on the same cells. A subclass says how an outcome is fitted.

    Parameters
    ----------
    rows : ndarray
        The rows of the data that take part, all of positive weight.
    cells, weights, factors : ndarray
        For each of those rows: its cell, from zero without gaps, its weight, and its factor.
    coefficients : ndarray of shape (contrasts, cells)
    covers : ndarray of shape (contrasts, cells)
        Marks the cells in each contrast's window.

    Attributes
    ----------
    sizes : ndarray
        The number of rows in each contrast's window.
    """

    def __init__(
        self,
        rows: IntArray,
        cells: IntArray,
        weights: FloatArray,
        factors: FloatArray,
        coefficients: FloatArray,
        covers: BoolArray,
    ) -> None:
        self.rows, self.cells, self.weights, self.factors = rows, cells, weights, factors
        self.coefficients, self.covers = coefficients, covers
        self.sizes = covers @ np.bincount(cells)
        self._is_weighted = bool(np.ptp(weights) > 0)
        self._squared_coefficients = coefficients**2
        self._cubed_coefficients = coefficients * self._squared_coefficients
        self.weight_squares = self.totals(weights**2)
        self.factor_squares = self.totals(factors**2)
        self.squares = self._squared_coefficients @ self.factor_squares
        cubes = factors * factors**2
        signed = self._cubed_coefficients @ self.totals(cubes)
        absolute = np.abs(self._cubed_coefficients) @ self.totals(np.abs(cubes))
        self._cubes = (absolute + signed) / 2, (absolute - signed) / 2

    @abstractmethod
    def fit(self, outcome: FloatArray) -> Fit:
        """Fit an outcome, which has a value for each of `rows`."""

    def pooled_variances(self, squares: FloatArray) -> FloatArray:
        """Return each contrast's variance if the rows of a cell were equally variable.

        `squares` holds ``sum(w^2 e^2)`` for each contrast and cell, where ``e`` is the residual on
        the null's boundary.
        """
        spread = squares / self.weight_squares
        return (self._squared_coefficients * spread) @ self.factor_squares

    def totals(self, values: FloatArray) -> FloatArray:
        """Add up a value of each row within each cell."""
        return np.bincount(self.cells, values).astype(float)

    def studentise(self, outcome: FloatArray, units: UnitTotals) -> Ratios:
        """Return the t-ratios of an outcome, with the floor on their variances."""
        fit = self.fit(outcome)
        parts = [(fit.residuals, np.ones((1, 1))), *fit.departures]
        terms = [(self.factors * values, self.coefficients * each) for values, each in parts]
        terms += fit.estimation
        squares = self._squares_by_cell(parts, self.factors)
        by_rows = np.einsum("jk,jk->j", self._squared_coefficients, squares)
        if self.factors is not self.weights:
            squares = self._squares_by_cell(parts, self.weights)

        shares = units.by_pool(terms)
        by_pools = np.einsum("ij,ij->j", shares, shares)
        if units.are_pools:
            variances = by_pools
        elif units.are_rows and not fit.estimation:
            variances = by_rows
        else:
            variances = units.sum_of_squares(terms)

        variance = outcome.var()
        is_usable = np.minimum(variances, by_rows) > _NEGLIGIBLE * variance * self.squares
        is_usable &= np.ptp(outcome) > 0
        floor = np.maximum(1, divide(self.pooled_variances(squares), by_rows))
        errors = np.sqrt(np.where(is_usable, variances * floor, np.nan))
        ratios = self.coefficients @ self.totals(self.factors * fit.values) / errors
        shares *= divide(is_usable, np.sqrt(by_pools))
        # Under the null an unweighted binary outcome has one law in the whole window.
        is_safe = not (self._is_weighted or fit.estimation) and _is_binary(outcome)
        no_skewness = np.zeros_like(ratios)
        left, right = (no_skewness,) * 2 if is_safe else self.skewness(fit.residuals, variance)
        return Ratios(ratios, errors, left, right, shares)

    def _squares_by_cell(self, parts: Sequence[Term], scale: FloatArray) -> FloatArray:
        """Return ``sum(scale^2 e^2)`` for each contrast and cell, where the parts add up to e."""
        scaled = [(scale * values, loadings) for values, loadings in parts]
        squares = np.zeros(self.coefficients.shape)
        for first, second in itertools.combinations_with_replacement(scaled, 2):
            products = self.totals(first[0] * second[0]) * (1 if first is second else 2)
            squares += products * first[1] * second[1]
        return squares

    def skewness(self, residuals: FloatArray, variance: float) -> tuple[FloatArray, FloatArray]:
        """Return how far each contrast may be skewed to the left, and to the right."""
        terms = self.factors * residuals
        squared = terms * terms
        squares = self._squared_coefficients @ self.totals(squared)
        squares *= squares > _NEGLIGIBLE * variance * self.squares
        seen = divide(self._cubed_coefficients @ self.totals(squared * terms), squares**1.5)
        pooled = pooled_skewness(residuals, self.weights) if squares.any() else 0.0
        left = risky_skewness(pooled, *self._cubes, self.squares) + np.maximum(-seen, 0)
        right = risky_skewness(-pooled, *self._cubes, self.squares) + np.maximum(seen, 0)
        if not self._is_weighted:
            return _SKEW_FACTOR * left, _SKEW_FACTOR * right
        # Weights can skew the terms alike on both sides of a contrast, where pooling cancels it.
        whole = terms * self.coefficients[self.sizes.argmax()].take(self.cells)
        borrowed = _BORROWED_SKEW * skewness(whole) / np.sqrt(self.sizes)
        return np.maximum(_SKEW_FACTOR * left, -borrowed), np.maximum(
            _SKEW_FACTOR * right, borrowed
        )


def _is_binary(outcome: FloatArray) -> bool:
    return bool(np.all((outcome == outcome.min()) | (outcome == outcome.max())))
