"""A local linear fit of the outcome on regressors and the attribute, increasing in the attribute.

The data are binned on a grid, where every local moment is a product with one small matrix along
each axis. Sorting the fit along the attribute is the rearrangement of Dette, Neumeyer and Pilz
(2006) in the limit of no smoothing, which does not depend on the outcome's units.
"""

from itertools import product

import numpy as np
import scipy

from ..._typing import FloatArray

#: Nodes along each regressor, fewer as they multiply to bound the grid, and along the attribute.
_NODES, _ATTRIBUTE_NODES = {1: 64, 2: 32, 3: 20}, 41
#: It keeps the slopes finite at nodes with few rows nearby.
_RIDGE = 0.01
MAX_REGRESSORS = max(_NODES)


def monotone_fit(
    endog: FloatArray,
    exog: FloatArray,
    attribute: FloatArray,
    narrowing: float = 1.0,
    at: FloatArray | None = None,
) -> FloatArray:
    """Return the fit at each row, with Silverman's bandwidths, times `narrowing` for `exog`.

    With `at`, each of those values in turn stands for the attribute, which gives a row for each.
    """
    points = np.vstack([exog.T, attribute])
    n_axes, nobs = points.shape
    shape = (_NODES[n_axes - 1],) * (n_axes - 1) + (_ATTRIBUTE_NODES,)
    points -= points.min(axis=1, keepdims=True)
    points *= (np.array(shape)[:, None] - 1) / np.maximum(points.max(axis=1, keepdims=True), 1e-300)
    bandwidths = 1.06 * points.std(axis=1) * nobs ** (-1 / (4 + n_axes))
    bandwidths[:-1] *= narrowing
    # Binning has already smoothed over about half a node.
    bandwidths = np.maximum(bandwidths, 0.5)

    centre = endog.mean()
    counts, sums = _bin_linearly(points, endog - centre, shape)
    powers = np.vstack([np.zeros(n_axes, dtype=int), np.eye(n_axes, dtype=int)])
    normal = np.array([[_moment(counts, bandwidths, a + b) for a in powers] for b in powers])
    normal = np.moveaxis(normal, (0, 1), (-2, -1)) + np.diag([1e-100] + [_RIDGE] * n_axes)
    target = np.stack([_moment(sums, bandwidths, power) for power in powers], axis=-1)
    surface = np.sort(np.linalg.solve(normal, target[..., None])[..., 0, 0], axis=-1)
    if at is not None:
        places = np.interp(at, [attribute.min(), attribute.max()], [0, shape[-1] - 1])
        points = np.array(np.broadcast_arrays(*points[:-1, None], places[:, None]))
    return centre + scipy.ndimage.map_coordinates(surface, points, order=1, mode="nearest")


def _bin_linearly(
    points: FloatArray, values: FloatArray, shape: tuple[int, ...]
) -> tuple[FloatArray, FloatArray]:
    """Share each row, and its value, among the corners of the grid's box that holds it."""
    low = np.minimum(points.astype(np.intp), np.array(shape)[:, None] - 2)
    shares = (1 - (points - low), points - low)
    box, size = np.ravel_multi_index(tuple(low), shape), int(np.prod(shape))
    counts, sums = np.zeros(size), np.zeros(size)
    for corner in product((0, 1), repeat=len(shape)):
        node = box + np.ravel_multi_index(corner, shape)
        share = np.prod([shares[side][axis] for axis, side in enumerate(corner)], axis=0)
        counts += np.bincount(node, share, size)
        sums += np.bincount(node, share * values, size)
    return counts.reshape(shape), sums.reshape(shape)


def _moment(binned: FloatArray, bandwidths: FloatArray, powers: FloatArray) -> FloatArray:
    """Sum `binned` around every node, weighted by the kernel and by `powers` of the offsets."""
    for bandwidth, power in zip(bandwidths, powers, strict=True):
        nodes = np.arange(len(binned))
        offsets = (nodes[:, None] - nodes) / bandwidth
        kernel = np.exp(-0.5 * np.minimum(offsets**2, 100))
        # Each product consumes the first axis and puts its result last.
        binned = np.tensordot(binned, kernel * offsets**power, axes=(0, 0))
    return binned
