"""Mean variograms over boxes, and the dispersion and estimation variances made of them.

A support is its lengths along X, Y and perhaps Z: all 0 for a point, and only Z for a vertical core.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..notation.numbers import read_number_list
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .model import Model

Size = Sequence[float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# A variogram does all its bending near the origin, so the panels shrink towards it.
_PANELS = np.concatenate([[0], 2.0 ** np.arange(-11, -2), np.arange(2, 9) / 8])


def mean_structure(model: Model, a: Size, b: Size) -> float:
    """γ̄ between two boxes that share a centre, without the nugget."""
    lags, weights = zip(*map(_lags, a, b))
    rest = np.stack(np.meshgrid(*lags[1:], indexing="ij"), axis=-1).reshape(-1, len(lags) - 1)
    shares = np.prod(np.meshgrid(*weights[1:], indexing="ij"), axis=0).ravel()
    # Opposite lags have one γ, so half of the first axis is enough.
    half = lags[0] >= 0
    means = []
    for lag in lags[0][half]:
        steps = np.column_stack([np.full(len(rest), lag), rest])
        means.append(
            sum((shares * each.variogram(steps, np.zeros(len(a)))).sum() for each in model.structures)
        )
    return float(np.average(means, weights=weights[0][half]))


def support_variances(
    model: Model, sample: Size, blocks: Sequence[Size], domain: Size | None, journal: Journal
) -> dict[str, np.ndarray]:
    """Columns with a row for each block size. Without a domain, the ground is taken to be endless.

    The nugget is the samples' own: it is no part of γ̄ within a sample, and averages away in anything larger.
    """
    if domain is None and not model.has_sill:
        raise InputError("The model has no sill, so variances grow with the domain. Set DOMAIN_SIZE.")
    within, between = np.empty((2, len(blocks)))
    for number, block in enumerate(blocks):
        journal.progress(number / len(blocks))
        for name, inner, outer in (("SAMPLE_LENGTH", sample, block), ("DOMAIN_SIZE", block, domain or block)):
            if np.greater(inner, outer).any():
                raise InputError(
                    f"{format_size(inner)} does not fit within {format_size(outer)}. Change BLOCK_SIZES or {name}."
                )
        within[number] = model.nugget + mean_structure(model, block, block)
        between[number] = model.nugget + mean_structure(model, sample, block)
    own = np.full(len(blocks), mean_structure(model, sample, sample))
    whole = np.full(
        len(blocks), model.nugget + mean_structure(model, domain, domain) if domain else model.sill
    )
    return {
        "gamma_sample": own,
        "gamma_block": within,
        "gamma_domain": whole,
        "gamma_sample_block": between,
        "sample_in_block": within - own,
        "block_in_domain": np.maximum(whole - within, 0),
        "sample_in_domain": whole - own,
        "variance_ratio": np.maximum(whole - within, 0) / (whole - own),
        "estimation_variance": 2 * between - within - own,
    }


def read_sizes(text: str, name: str) -> list[list[float]]:
    """Sizes such as '25; 50x50x10', each with one, two or three lengths."""
    words = re.sub(r"\s*[x×*]\s*", "x", text.lower()).replace(";", " ").split()
    sizes = [read_number_list(word.replace("x", " "), name) for word in words]
    for word, size in zip(words, sizes):
        if len(size) != word.count("x") + 1 or len(size) > 3 or min(size) <= 0:
            raise InputError(
                f"'{word}' in {name} is no size. Write lengths above 0, as in 50x50 or 50x50x10."
            )
    return sizes


def format_size(size: Size) -> str:
    return " × ".join(f"{length:.6g}" for length in size)


def _lags(a: float, b: float) -> tuple[np.ndarray, np.ndarray]:
    """Gauss's nodes and weights for the lag between two centred segments, whose density is a trapezium."""
    reach, flat = (a + b) / 2, abs(a - b) / 2
    if not reach:
        return np.zeros(1), np.ones(1)
    edges = np.union1d(reach * _PANELS, [flat])
    halves = np.diff(edges)[:, None] / 2
    lags = (edges[:-1, None] + halves * (1 + _NODES)).ravel()
    weights = (halves * _WEIGHTS).ravel() * (np.minimum(reach - lags, min(a, b)) if min(a, b) else 1)
    return np.append(-lags, lags), np.tile(weights / weights.sum() / 2, 2)
