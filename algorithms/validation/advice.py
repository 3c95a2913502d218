"""Turns figures into the plain-language warnings that say how far to trust a map."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..data.declustering import usual_spacing
from ..data.moments import moments
from ..data.numbers import rounded
from ..journal import Journal
from ..variography.model import Model

FEW_SAMPLES = 30
UNSAMPLED_SHARE = 0.22  # a round survey leaves about this much of its box empty
STRAY_DISTANCE = 20  # times the radius that holds nine samples in ten
STRONG_SKEW = 3.0
WEAK_CORRELATION = 0.1
LITTLE_EXPLAINED = 0.05
IN_LINE = 0.98  # the cosine between the directions to a sample's two nearest neighbours


def advise_on_locations(coordinates: np.ndarray, journal: Journal) -> None:
    """Warn of a few samples far from all the rest, which are usually mistyped or left at (0, 0)."""
    distances = np.hypot(*(coordinates[:, :2] - np.median(coordinates[:, :2], axis=0)).T)
    usual = np.quantile(distances, 0.9)
    strays = distances > STRAY_DISTANCE * usual
    if usual > 0 and strays.any():
        journal.warn(
            f"{strays.sum():,} of the samples lie very far from the rest, up to {distances.max():.4g} away, and "
            "stretch the map and the variogram. Check their coordinates."
        )


def advise_on_coverage(coordinates: np.ndarray, cells: np.ndarray, journal: Journal) -> None:
    """Warn when much of a map lies far from the samples. `cells` are spread evenly over it."""
    plan, cells = coordinates[:, :2], cells[np.isfinite(cells).all(axis=1), :2]
    if len(plan) < FEW_SAMPLES or not len(cells):
        return
    far = 2 * usual_spacing(plan, journal)
    share = np.mean(cKDTree(plan, balanced_tree=False).query(cells)[0] > far)
    if share > UNSAMPLED_SHARE:
        journal.warn(
            f"About {share:.0%} of the map lies more than {_roughly(far)} from any sample, twice their "
            "usual spacing. Values there are guesses, and so are means or tonnes that include them. Set MASK to "
            "map only the sampled ground."
        )


def advise_on_targets(coordinates: np.ndarray, targets: np.ndarray, journal: Journal) -> None:
    """Warn when the box around the targets is well clear of the box around the samples."""
    targets = targets[np.isfinite(targets).all(axis=1)]
    low, high = coordinates.min(axis=0), coordinates.max(axis=0)
    gaps = np.maximum(targets.min(axis=0, initial=np.inf) - high, low - targets.max(axis=0, initial=-np.inf))
    spans = high - low
    spans[:2] = np.hypot(*spans[:2])
    if (gaps > spans / 4).any():
        journal.warn(
            f"The extent to be estimated is far from all samples ({gaps.max():.4g} away), so the result is only "
            "an average of the nearest ones. Check the extent or targets, and their CRS."
        )


def advise_on_count(name: str, count: int, journal: Journal) -> None:
    if count < FEW_SAMPLES:
        journal.warn(
            f"There are only {count} samples of {name}. With fewer than {FEW_SAMPLES}, the variogram and "
            "the map's uncertainty are little more than guesses."
        )


def advise_on_values(name: str, values: np.ndarray, journal: Journal) -> None:
    advise_on_count(name, len(values), journal)
    skewness = moments(values)["skewness"]
    if skewness > STRONG_SKEW:
        journal.warn(
            f"{name} is strongly skewed (skewness {skewness:.1f}; median {np.median(values):.4g}, highest "
            f"{values.max():.4g}). A few high samples shape the map around them, and the true uncertainty is "
            "larger than the variance says where values are high, and smaller where they are low."
        )


def advise_on_model(name: str, coordinates: np.ndarray, model: Model, journal: Journal) -> None:
    """Warn when even a sample's nearest neighbour says almost nothing about it."""
    if not model.has_sill:
        return
    ranked = np.column_stack(model.anisotropy.to_unit_sphere(coordinates - coordinates[0]))
    probes = slice(None, None, 1 + len(ranked) // 1000)
    nearest = cKDTree(ranked, balanced_tree=False).query(ranked[probes], [2])[1][:, 0]
    correlation = 1 - model.variogram(coordinates[nearest] - coordinates[probes]) / model.sill
    if correlation.mean() < WEAK_CORRELATION:
        journal.warn(
            f"The model of {name} has almost no spatial structure at the samples' spacing, so the map is little "
            "more than the mean. If the model is yours, check that its ranges are in the units of the "
            "coordinates; otherwise closer sampling is needed to map this variable."
        )


def advise_on_holes(coordinates: np.ndarray, journal: Journal) -> None:
    """Warn that leaving out single samples flatters a 3D survey whose samples lie close together in lines."""
    if coordinates.shape[1] < 3 or len(coordinates) < 3:
        return
    probes = coordinates[:: 1 + len(coordinates) // 1000]
    lengths, nearest = cKDTree(coordinates, balanced_tree=False).query(probes, [2, 3])
    steps = (coordinates[nearest] - probes[:, None]) / lengths[..., None]
    in_line = np.abs((steps[:, 0] * steps[:, 1]).sum(axis=1)) > IN_LINE
    if in_line.mean() > 0.5:
        journal.warn(
            "The samples seem to lie along drillholes, and each was cross-validated with its neighbours in the same "
            "hole, so the map is worse between holes than the statistics say. Set GROUP_FIELD to the hole's name."
        )


def advise_on_unvalidated(validated: float, count: int, journal: Journal) -> None:
    if validated < count:
        journal.warn(
            f"{count - validated:,} of {count:,} samples had too few neighbours to be cross-validated, so the "
            "statistics leave out the most isolated ones. A wider search would include them."
        )


def advise_on_validation(name: str, statistics: dict[str, float], count: int, journal: Journal) -> None:
    validated = statistics["validated"]
    advise_on_unvalidated(validated, count, journal)
    if statistics["variance_explained"] < LITTLE_EXPLAINED:
        journal.warn(
            f"Cross-validation finds that the map of {name} predicts little more than the mean does. Its highs "
            "and lows may be single samples rather than areas."
        )
    spread = statistics["z_score_variance"] ** 0.5
    if spread > 1.4 or spread < 0.7:
        journal.warn(
            f"The errors of {name} are about {_roughly(spread)} times as large as the kriging variance says, so the "
            f"uncertainty map is too {'optimistic' if spread > 1 else 'cautious'}. Check the model's nugget and sill."
        )
    if abs(statistics["mean_error"]) > statistics["rmse"] * max(0.1, 3 / max(validated, 1) ** 0.5):
        journal.warn(
            f"The estimates of {name} are too {'low' if statistics['mean_error'] > 0 else 'high'} by "
            f"{abs(statistics['mean_error']):.3g} on average. Look for a trend, or for clustered sampling."
        )


def verdict(name: str, statistics: dict[str, float]) -> str:
    """One sentence for the top of a report."""
    explained = statistics["variance_explained"]
    if np.isnan(explained):
        return f"The map of {name} could not be checked: too few samples had enough neighbours."
    grades = [(0.7, "well"), (0.4, "fairly well"), (0.15, "only in broad outline"), (-np.inf, "poorly")]
    grade = next(word for least, word in grades if explained >= least)
    return (
        f"The map predicts {name} {grade}. For samples left out in turn, it explains {max(explained, 0):.0%} of "
        f"the variance, with a mean absolute error of {statistics['mean_absolute_error']:.3g}; "
        f"{statistics['coverage_95']:.0%} of them fall within their 95% interval."
    )


def _roughly(number: float) -> str:
    """To two figures, and written out: 1,200 rather than 1.2e+03."""
    return f"{rounded(number, 2):,.10g}"
