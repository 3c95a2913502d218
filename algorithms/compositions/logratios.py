"""Log-ratio transforms (Aitchison 1986; Egozcue and others 2003). Parts run along the last axis.

Inverses give shares that sum to 1. A ratio that needs a missing part (NaN) is missing.
"""

from __future__ import annotations

import numpy as np


def close(parts: np.ndarray) -> np.ndarray:
    return parts / parts.sum(axis=-1, keepdims=True)


def replace_zeros(shares: np.ndarray, replacements: np.ndarray) -> np.ndarray:
    """Multiplicative replacement (Martín-Fernández and others 2003): the other parts shrink to make room.

    A row's sum and the ratios among its other parts stay as they were. A row with gaps has room already.
    """
    zero = shares == 0
    added = (zero * replacements).sum(axis=-1, keepdims=True)
    sums = shares.sum(axis=-1, keepdims=True)
    return np.where(zero, replacements, shares * (1 - added / np.where(sums > added, sums, np.inf)))


def alr(parts: np.ndarray, divisor: int = -1) -> np.ndarray:
    """The logarithm of each other part over the part numbered `divisor`."""
    return np.log(np.delete(parts, divisor, axis=-1) / parts[..., [divisor]])


def alr_inverse(ratios: np.ndarray, divisor: int = -1) -> np.ndarray:
    return clr_inverse(np.insert(ratios, divisor % (ratios.shape[-1] + 1), 0.0, axis=-1))


def clr(parts: np.ndarray) -> np.ndarray:
    logs = np.log(parts)
    return logs - logs.mean(axis=-1, keepdims=True)


def clr_inverse(logs: np.ndarray) -> np.ndarray:
    return close(np.exp(logs - logs.max(axis=-1, keepdims=True)))


def ilr(parts: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """The balances of a partition's `basis` (balances, parts)."""
    missing = np.isnan(parts)
    balances = np.log(np.where(missing, 1.0, parts)) @ basis.T
    return np.where(missing @ (basis.T != 0), np.nan, balances)


def ilr_inverse(balances: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return clr_inverse(balances @ basis)
