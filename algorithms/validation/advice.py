"""Turns figures into the plain-language warnings that say how far to trust a map."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy.spatial import cKDTree

from ..checks import Finding, judge, record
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
FEWEST_VALIDATED = 10  # with fewer, no mean error can reach three standard errors
BIASED_PART = 0.05  # of a part's mean
GRADES = {0.7: "well", 0.4: "fairly well", 0.15: "only in broad outline", -np.inf: "poorly"}
MIRRORED = (
    "An estimate that is little more than the mean of the other samples falls as the sample left out rises."
)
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
    advise_on_unvalidated(statistics["validated"], count, journal)
    advise_on_skill({name: statistics}, journal)
    spread = statistics["z_score_variance"] ** 0.5
    why_not = "no estimate has a variance above 0"
    if record(journal, judge_validated("uncertainty", name, statistics, spread, why_not, 0.7, 1.4)):
        journal.warn(
            f"The errors of {name} are about {_roughly(spread)} times as large as the kriging variance says, so the "
            f"uncertainty map is too {'optimistic' if spread > 1 else 'cautious'}. Check the model's nugget and sill."
        )
    advise_on_bias(name, statistics, journal)


def advise_on_skill(statistics: Mapping[str, dict[str, float]], journal: Journal) -> None:
    """Of any number of variables, by name."""
    if any(each.get("correlation", 0) < 0 for each in statistics.values()):
        journal.note(f"The correlation of samples and estimates is negative, which is no skill. {MIRRORED}")
    if poor := record(journal, *(judge_skill(name, each) for name, each in statistics.items())):
        journal.warn(
            f"Cross-validation finds that the map of {', '.join(poor)} predicts little more than the mean does. Its "
            "highs and lows may be single samples rather than areas."
        )


def advise_on_bias(name: str, statistics: dict[str, float], journal: Journal) -> None:
    bias, rmse = statistics["mean_error"], statistics["rmse"]
    limit = max(0.1 * rmse, 3 * statistics["standard_error"])
    # No mean error exceeds the root mean square, so beyond that the test cannot fail.
    size, why_not = abs(bias) if limit <= rmse else np.nan, "a few samples hold most of the support"
    if record(journal, judge_validated("bias", name, statistics, size, why_not, high=limit)):
        journal.warn(
            f"The estimates of {name} are too {'low' if bias > 0 else 'high'} by {abs(bias):.3g} on average. Look "
            "for a trend, or for clustered sampling."
        )


def advise_on_parts(statistics: Mapping[str, dict[str, float]], journal: Journal) -> None:
    """Of the parts of a composition, by name."""
    advise_on_skill(statistics, journal)
    excess = {name: -each["relative_mean_bias"] for name, each in statistics.items()}
    findings = (
        judge_validated("bias", name, each, abs(excess[name]), "the mean is 0", high=BIASED_PART)
        for name, each in statistics.items()
    )
    if off := [f"{name} ({excess[name]:+.1%})" for name in record(journal, *findings)]:
        journal.warn(
            f"In cross-validation the mean misses the samples' for {', '.join(off)}. Take care with totals of these. "
            "The usual causes are the direct BACK_TRANSFORM, a few very high samples, and mixed rock types."
        )


def judge_validated(
    check: str,
    name: str,
    statistics: dict[str, float],
    figure: float,
    why_not: str,
    low: float = -np.inf,
    high: float = np.inf,
) -> Finding:
    """A check on a figure from cross-validation, which does not pass on a handful of samples."""
    enough = statistics["validated"] >= FEWEST_VALIDATED
    reason = why_not if enough else too_few_validated(statistics["validated"])
    return judge(check, name, figure, reason, low=low, high=high, enough=enough)


def judge_skill(name: str, statistics: dict[str, float]) -> Finding:
    explained, why_not = (
        statistics["variance_explained"],
        "the samples that were cross-validated are all alike",
    )
    return judge_validated("predictive skill", name, statistics, explained, why_not, low=LITTLE_EXPLAINED)


def too_few_validated(validated: float) -> str:
    return f"{validated:,} samples could be cross-validated, and it takes {FEWEST_VALIDATED}"


def can_be_graded(statistics: dict[str, float]) -> bool:
    return statistics["validated"] >= FEWEST_VALIDATED and not np.isnan(statistics["variance_explained"])


def grade(explained: float) -> str:
    return next(words for least, words in GRADES.items() if explained >= least)


def verdict(name: str, statistics: dict[str, float], count: int = 0, subject: str = "The map") -> str:
    """For the top of a report. `count` is the number of samples, validated or not."""
    if not can_be_graded(statistics):
        return f"{subject} of {name} could not be checked."
    explained, coverage = statistics["variance_explained"], statistics["coverage_95"]
    covered = "" if np.isnan(coverage) else f"; {coverage:.0%} of them fall within their 95% interval"
    return (
        f"{subject} predicts {name} {grade(explained)}. {left_out(statistics, count)}, it explains "
        f"{max(explained, 0):.0%} of the variance, with a mean absolute error of "
        f"{statistics['mean_absolute_error']:.3g}{covered}."
    )


def left_out(statistics: dict[str, float], count: int) -> str:
    """Which samples a verdict speaks for."""
    if statistics["validated"] < count:
        return f"For the {statistics['validated']:,} of {count:,} samples that could be left out in turn"
    return "For samples left out in turn"


def _roughly(number: float) -> str:
    """To two figures, and written out: 1,200 rather than 1.2e+03."""
    return f"{rounded(number, 2):,.10g}"
