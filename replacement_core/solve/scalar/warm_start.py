"""A first guess at many assets' answers, from the exact answers of a few of them.

The logarithm of an answer is nearly a polynomial in the logarithms of the parameters. The guess
only shortens each asset's own search, which still has to converge.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.parameters import assets
from replacement_core.solve.problem import Problem
from replacement_core.solve.time_scales import laws_of

_FEWEST_ASSETS, _SAMPLE = 1000, 150
_MOST_TERMS = 40
_USEFUL = 0.1  # a typical miss in the sample, as a share; a worse guess saves nothing


def guessed(problem: Problem, solve: Callable[[Array], Array]) -> Array | None:
    """Rows of positive figures for every asset, given what `solve` finds for some of them."""
    # Assets that share their laws share the first steps of the search, which saves as much.
    if problem.size < _FEWEST_ASSETS or not any(
        law.asset_shape for law, _ in laws_of(problem.model)
    ):
        return None
    if (terms := _terms(assets.columns_of(problem.model).T)) is None:
        return None
    rows = np.random.default_rng(0).choice(problem.size, _SAMPLE, replace=False)
    logs = np.log(solve(rows))
    known = np.isfinite(logs).all(axis=0)
    if known.sum() < 2 * len(terms):
        return None
    sample, logs = terms[:, rows[known]], logs[:, known]
    factors = np.linalg.lstsq(sample.T, logs.T, rcond=1e-6)[0].T
    if np.median(abs(factors[0] @ sample - logs[0])) > _USEFUL:
        return None
    # Far from the sample a polynomial may soar.
    least, most = logs.min(axis=1, keepdims=True) - 1, logs.max(axis=1, keepdims=True) + 1
    return np.asarray(np.exp(np.clip(factors @ terms, least, most)))


def _terms(parameters: Array) -> Array | None:
    """A row for each product of the parameters, up to the highest degree that stays cheap."""
    degrees = [d for d in (3, 2, 1) if math.comb(len(parameters) + d, d) <= _MOST_TERMS]
    if not degrees or not np.isfinite(parameters).all():
        return None
    logs = [np.log(values) if values.min() > 0 else values for values in parameters]
    scaled = [(values - values.mean()) / np.ptp(values) for values in logs if np.ptp(values)]
    products: dict[tuple[int, ...], Array] = {(): np.ones(parameters.shape[1])}
    for degree in range(1, degrees[0] + 1):
        for places in itertools.combinations_with_replacement(range(len(scaled)), degree):
            products[places] = products[places[:-1]] * scaled[places[-1]]
    return np.array(list(products.values()))
