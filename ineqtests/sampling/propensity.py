"""Two groups reweighted by a logit, so that their covariates have the same law.

With ``p`` a row's chance of being in the first group, the target population has the density
``e = p^j (1 - p)^k`` relative to the whole, and the groups' weights are multiplied by ``e / p``
and ``e / (1 - p)``. The error of the fitted logit is part of every row's influence.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import listing, suggestion
from ..base.errors import DataError
from ..base.groups import Groups
from ..base.variable import Variable
from .summands import Summands

#: Newton's method settles in about ten steps. Under separation it walks on at one unit a step.
_MAX_STEPS = 30
#: Convergence is quadratic, so after a step this short the error is rounding.
_SETTLED = 1e-8
#: Of standardised terms, a direction shorter than this is collinearity.
_RANK_TOLERANCE = 1e-9
#: Log odds beyond this are a chance of 1e-13 or less. The cap keeps their inverses finite.
_MAX_LOG_ODDS = 30.0


class Target(NamedTuple):
    """The powers of ``p`` and of ``1 - p`` in the density of the population that is compared."""

    first: int
    second: int


#: Everyone has the density 1, and the overlap p (1 - p).
ALL, OVERLAP = Target(0, 0), Target(1, 1)


def read_target(target: Hashable, groups: Groups) -> Target:
    """Return the population that ``"all"``, ``"overlap"`` or a group's label stands for."""
    choices = ["all", "overlap", *groups.labels.tolist()]
    if not isinstance(target, Hashable) or target not in choices:
        raise DataError(
            f"target must be 'all', 'overlap' or a group, one of {listing(groups.labels)}; "
            f"got {target!r}.{suggestion(target, choices)}"
        )
    return [ALL, OVERLAP, Target(1, 0), Target(0, 1)][choices.index(target)]


class Propensity:
    """The logit of two groups, the weights that it gives, and the error that it adds.

    Parameters
    ----------
    groups : sequence of ndarray
        The rows of the first group and of the second, all of positive weight.
    names : sequence of str
        The groups' names.
    weights : ndarray
        The sampling weight of every row of the data.
    covariates : Variable, optional
        The logit's terms. Without any, the weights stay as they are.
    target : Target
        The population on which the groups are compared.

    Attributes
    ----------
    rows : ndarray
        The rows of both groups, ascending.
    """

    def __init__(
        self,
        groups: Sequence[IntArray],
        names: Sequence[str],
        weights: FloatArray,
        covariates: Variable | None = None,
        target: Target = ALL,
    ) -> None:
        self.groups, self.names, self.covariates, self.target = groups, names, covariates, target
        rows = np.concatenate(groups)
        order = np.argsort(rows, kind="stable")
        self.rows, is_first = rows[order], order < len(groups[0])
        self._weights = weights[self.rows] / weights[self.rows].sum()
        terms = np.empty((len(rows), 0)) if covariates is None else covariates.values[self.rows]
        self._basis, rotation = _orthonormal_basis(terms, self._weights)
        coefficients, last_step = _fit_logit(self._basis, is_first, self._weights)
        if np.abs(last_step).max() > _SETTLED:
            raise self._separation(rotation @ last_step[1:])

        log_odds = np.clip(self._basis @ coefficients, -_MAX_LOG_ODDS, _MAX_LOG_ODDS)
        p, q = scipy.special.expit(log_odds), scipy.special.expit(-log_odds)
        self._errors, self._spreads = np.where(is_first, q, -p), p * q
        population = self._weights * p**target.first * q**target.second
        self._population = population / population.sum()
        tilted = population / np.where(is_first, p, q)
        self._shares = tilted / np.where(is_first, tilted[is_first].sum(), tilted[~is_first].sum())
        # How the logarithm of a row's weight moves with its log odds.
        self._slopes = target.first * q - target.second * p - self._errors
        self._information = _gram(self._basis, self._weights * self._spreads)

    @property
    def sizes(self) -> list[float]:
        """The number of equally weighted rows that each group is worth."""
        return [float(1 / (shares @ shares)) for shares in map(self.shares, self.groups)]

    def shares(self, rows: IntArray) -> FloatArray:
        """Return the new weights of some rows. They sum to one in each group."""
        return self._shares[self._find(rows)]

    def sampling_shares(self, rows: IntArray) -> FloatArray:
        """Return the sampling weights of some rows. They sum to one over both groups."""
        return self._weights[self._find(rows)]

    def pooled_shares(self, rows: IntArray) -> FloatArray:
        """Return the weights that make both groups together a sample of the target."""
        return self._population[self._find(rows)]

    def difference(self, first: Summands, second: Summands) -> "Difference":
        """Return the first group's estimates less the second's, given each under `shares`."""
        gradient = self._moments(first, first.weights * self._slopes[self._find(first.rows)])
        gradient -= self._moments(second, second.weights * self._slopes[self._find(second.rows)])
        found = self._find(np.append(first.rows, second.rows))
        scores = self._basis[found]
        scores *= self._errors[found, None]
        loadings = np.linalg.solve(self._information, gradient)
        return Difference(first, second, self._weights[found], scores, loadings)

    def null_variance(self, pooled: Summands) -> FloatArray:
        """Return the variance of the difference if the groups were redrawn and had no effect.

        `pooled` holds the summands of both groups under `pooled_shares`. Unlike a group's own
        variance, this counts the rare, heavy rows that its sample happened to miss.
        """
        found = self._find(pooled.rows)
        fitted = np.linalg.solve(self._information, self._moments(pooled, pooled.weights))
        squares = pooled.sum_of_squares(pooled.weights**2 / self._spreads[found])
        cross = self._moments(pooled, pooled.weights * self._weights[found])
        gram = _gram(self._basis, self._weights**2 * self._spreads)
        return _less_rounding(squares, (fitted * (gram @ fitted - 2 * cross)).sum(axis=0))

    def _find(self, rows: IntArray) -> IntArray:
        return rows if self.rows[-1] + 1 == len(self.rows) else np.searchsorted(self.rows, rows)

    def _moments(self, summands: Summands, factors: FloatArray) -> FloatArray:
        """Return ``sum_i factors_i X_i (h_i - mean h)``, as terms by estimates."""
        return summands.linear_change(self._basis[self._find(summands.rows)].T * factors)

    def _separation(self, drift: FloatArray) -> DataError:
        names = np.array(self.covariates.names if self.covariates else ())
        # The other coefficients have settled, so their steps are far shorter.
        culprits = names[np.abs(drift) > 0.01 * np.abs(drift).max()]
        return DataError(
            f"The propensity separates the groups: at some values of {listing(culprits)}, only one "
            f"of {listing(self.names)} occurs, so those rows have nothing to be compared with. "
            "Leave out those rows or terms, or merge rare categories."
        )


class Difference:
    """A difference of reweighted estimates, as `Summands` of the rows of both groups.

    A row's summand is its part in its own group's estimates, and its score in the logit times
    `loadings`, which say how the coefficients move the difference.
    """

    def __init__(
        self,
        first: Summands,
        second: Summands,
        weights: FloatArray,
        scores: FloatArray,
        loadings: FloatArray,
    ) -> None:
        self.rows, self.weights = np.append(first.rows, second.rows), weights
        self._scores, self._loadings = scores, loadings
        self._factors = np.append(first.weights, -second.weights) / weights
        cut = len(first.rows)
        self._groups = (first, slice(cut)), (second, slice(cut, None))

    @property
    def variance(self) -> FloatArray:
        return self.sum_of_squares(self.weights)

    @property
    def row_variance(self) -> FloatArray:
        """The variance of the difference if the rows were independent."""
        return self.sum_of_squares(self.weights**2)

    def sum_of_squares(self, weights: FloatArray) -> FloatArray:
        scaled = weights * self._factors**2
        first, second = (group.sum_of_squares(scaled[own]) for group, own in self._groups)
        cross = self._unfitted_change(self._scores.T * weights)
        fitted = self._loadings * (_gram(self._scores, weights) @ self._loadings + 2 * cross)
        return _less_rounding(first + second, fitted.sum(axis=0))

    def influence(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        first, second = (g.influence(labels[own], n_labels, points) for g, own in self._groups)
        members = (self.weights, labels, np.arange(len(labels) + 1))
        scores = scipy.sparse.csc_array(members, (n_labels, len(labels))) @ self._scores
        return first - second + scores @ self._loadings[:, points]

    def linear_change(self, weights: FloatArray) -> FloatArray:
        return self._unfitted_change(weights) + weights @ self._scores @ self._loadings

    def _unfitted_change(self, weights: FloatArray) -> FloatArray:
        first, second = (
            group.linear_change(weights[:, own] * self._factors[own]) for group, own in self._groups
        )
        return first + second


def _gram(columns: FloatArray, weights: FloatArray) -> FloatArray:
    return (columns.T * weights) @ columns


def _less_rounding(squares: FloatArray, change: FloatArray) -> FloatArray:
    """Add to a sum of squares, with exactly zero where no more than its rounding error is left."""
    total = squares + change
    return np.where((squares > 0) & (total > 1e-10 * squares), total, 0.0)


def _orthonormal_basis(terms: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return a column of ones beside the whitened terms, and the map back to standardised ones."""
    if not terms.shape[1]:
        return np.ones((len(terms), 1)), np.empty((0, 0))
    shifted = terms - terms[0]  # leaves a constant exactly zero
    shifted -= weights @ shifted
    deviations = np.sqrt(weights @ shifted**2)
    shifted /= np.where(deviations > 0, deviations, 1)
    triangle = np.linalg.qr(shifted * np.sqrt(weights)[:, None], mode="r")
    _, lengths, directions = np.linalg.svd(triangle, full_matrices=False)
    kept = lengths > _RANK_TOLERANCE
    rotation = directions[kept].T / lengths[kept]
    return np.column_stack([np.ones(len(terms)), shifted @ rotation]), rotation


def _fit_logit(
    basis: FloatArray, is_first: BoolArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the coefficients and Newton's last step, which is long only under separation."""
    signs = np.where(is_first, 1.0, -1.0)

    def loss(coefficients: FloatArray) -> float:
        return float(weights @ np.logaddexp(0, -signs * (basis @ coefficients)))

    coefficients, step = np.zeros(basis.shape[1]), np.ones(basis.shape[1])
    coefficients[0] = np.log(weights[is_first].sum() / weights[~is_first].sum())
    least = loss(coefficients)
    for _ in range(_MAX_STEPS):
        missed = scipy.special.expit(-signs * (basis @ coefficients))
        information = _gram(basis, weights * missed * (1 - missed))
        try:
            step = np.linalg.solve(information, (weights * signs * missed) @ basis)
        except np.linalg.LinAlgError:
            break
        move, ceiling = step, least * (1 + 1e-10)  # near the optimum, losses differ by rounding
        while (least := loss(coefficients + move)) > ceiling:
            move = move / 2
        coefficients = coefficients + move
        if np.abs(step).max() <= _SETTLED:
            break
    return coefficients, step
