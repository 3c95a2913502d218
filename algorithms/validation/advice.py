"""Turns figures into the plain-language warnings that say how far to trust a map."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..notation.numbers import roughly
from ..runtime.checks import Finding, judge
from ..runtime.journal import Journal

LITTLE_EXPLAINED = 0.05
FEWEST_VALIDATED = 10  # with fewer, no mean error can reach three standard errors
FEW_PLACES = 30  # independent tests, below which a verdict is called rough
MOST_OUT_OF_REACH = 0.1  # of the cells
BIASED_PART = 0.05  # of a part's mean
SOME_EXPLAINED = 0.15
GRADES = {0.7: "well", 0.4: "fairly well", SOME_EXPLAINED: "only in broad outline", -np.inf: "poorly"}
IN_TURN = "For samples left out in turn"
AT_MAP = "For samples left as far from the others as the map's cells are"
_LESS_GROUND = "with FOOTPRINT and a short FOOTPRINT_DISTANCE, or with MASK"
ONLY_NEARBY = (
    "It holds only close to the samples, and most cells lie farther. Sample the ground between, or map less of it "
    f"{_LESS_GROUND}."
)
_SPOTTY = "Its highs and lows may be single samples rather than areas."
MIRRORED = (
    "An estimate that is little more than the mean of the other samples falls as the sample left out rises."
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
    chance = np.exp((2 / statistics.get("places", np.inf)) ** 0.5)  # two standard errors of a deviation
    limits = min(0.7, 1 / chance), max(1.4, chance)
    if journal.checked(judge_validated("uncertainty", name, statistics, spread, why_not, *limits)):
        journal.warn(
            f"The errors of {name}{how_far(statistics)} are about {roughly(spread)} times as large as the kriging "
            f"variance says, so the uncertainty map is too {'optimistic' if spread > 1 else 'cautious'}. Check the "
            "model's nugget and sill."
        )
    advise_on_bias(name, statistics, journal)


def advise_on_skill(statistics: Mapping[str, dict[str, float]], journal: Journal) -> None:
    """Of any number of variables, by name."""
    if any(each.get("correlation", 0) < 0 for each in statistics.values()):
        journal.note(f"The correlation of samples and estimates is negative, which is no skill. {MIRRORED}")
    poor = journal.checked(*(judge_skill(name, each) for name, each in statistics.items()))
    far = [name for name in poor if holds_nearby(statistics[name])]
    for names, meaning in [([name for name in poor if name not in far], _SPOTTY), (far, ONLY_NEARBY)]:
        if names:
            journal.warn(
                f"Cross-validation finds that the map of {', '.join(names)} predicts little more than the mean does. "
                f"{meaning}"
            )


def holds_nearby(statistics: dict[str, float]) -> bool:
    """Whether there is skill at the samples' own spacing, if that is not the map's."""
    return statistics.get("explained_nearby", 0.0) >= SOME_EXPLAINED


def advise_on_bias(name: str, statistics: dict[str, float], journal: Journal) -> None:
    bias, rmse = statistics["mean_error"], statistics["rmse"]
    limit = max(0.1 * rmse, 3 * statistics["standard_error"])
    # No mean error exceeds the root mean square, so beyond that the test cannot fail.
    size, why_not = abs(bias) if limit <= rmse else np.nan, "a few samples hold most of the support"
    if journal.checked(judge_validated("bias", name, statistics, size, why_not, high=limit)):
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
    if off := [f"{name} ({excess[name]:+.1%})" for name in journal.checked(*findings)]:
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
    """A check on a figure from cross-validation, which does not pass on too little evidence."""
    lack = shortfall(statistics)
    return judge(check, name, figure, lack or why_not, low=low, high=high, enough=not lack)


def shortfall(statistics: dict[str, float]) -> str:
    """Why the validation cannot speak for the map; blank if it can."""
    if tested(statistics) < FEWEST_VALIDATED:
        return too_few_validated(tested(statistics))
    return out_of_reach(statistics.get("out_of_reach", 0.0))


def out_of_reach(share: float) -> str:
    text = f"{share:.0%} of the map lies farther from the samples than any of them could be tested"
    return text if share > MOST_OUT_OF_REACH else ""


def advise_on_reach(share: float, journal: Journal) -> None:
    if reason := out_of_reach(share):
        journal.warn(
            f"About {reason}. The error there is unknown, and probably larger than the one given. Map less "
            f"ground, {_LESS_GROUND}."
        )


def tested(statistics: dict[str, float]) -> float:
    return min(statistics["validated"], statistics.get("tested", np.inf))


def independent_tests(statistics: dict[str, float]) -> float:
    return min(tested(statistics), statistics.get("places", np.inf))


def how_far(statistics: dict[str, float]) -> str:
    return " at the map's distances" if "tested" in statistics else ""


def judge_skill(name: str, statistics: dict[str, float]) -> Finding:
    explained, why_not = (
        statistics["variance_explained"],
        "the samples that were cross-validated are all alike",
    )
    return judge_validated("predictive skill", name, statistics, explained, why_not, low=LITTLE_EXPLAINED)


def too_few_validated(validated: float) -> str:
    return f"{validated:,} samples could be cross-validated, and it takes {FEWEST_VALIDATED}"


def can_be_graded(statistics: dict[str, float]) -> bool:
    return tested(statistics) >= FEWEST_VALIDATED and not np.isnan(statistics["variance_explained"])


def grade(explained: float) -> str:
    return next(words for least, words in GRADES.items() if explained >= least)


def graded(statistics: dict[str, float]) -> str:
    """The grade, which speaks only for the cells that could be tested."""
    words = grade(statistics["variance_explained"])
    return f"{words} at best" if out_of_reach(statistics.get("out_of_reach", 0.0)) else words


def roughness(statistics: dict[str, float]) -> str:
    places = statistics.get("places", np.inf)
    text = f" These figures are rough: the survey has room for only about {max(places, 2):.0f} separate tests so wide."
    return text if places < FEW_PLACES else ""


def verdict(name: str, statistics: dict[str, float], count: int = 0, subject: str = "The map") -> str:
    """For the top of a report. `count` is the number of samples, validated or not."""
    if not can_be_graded(statistics):
        return f"{subject} of {name} could not be checked."
    explained, coverage = statistics["variance_explained"], statistics["coverage_95"]
    covered = "" if np.isnan(coverage) else f"; {coverage:.0%} of them fall within their 95% interval"
    return (
        f"{subject} predicts {name} {graded(statistics)}. {left_out(statistics, count)}, it explains "
        f"{max(explained, 0):.0%} of the variance, with a mean absolute error of "
        f"{statistics['mean_absolute_error']:.3g}{covered}.{roughness(statistics)}"
    )


def left_out(statistics: dict[str, float], count: int) -> str:
    """Which samples a verdict speaks for."""
    if "tested" in statistics:
        return AT_MAP
    if statistics["validated"] < count:
        return f"For the {statistics['validated']:,} of {count:,} samples that could be left out in turn"
    return IN_TURN
