"""How well probabilities tell whether an event happened at samples left out: a cutoff passed, or a class met."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime.checks import Outcome, judge, listed
from ..runtime.journal import Journal
from ..validation.advice import (
    AT_MAP,
    FEWEST_VALIDATED,
    IN_TURN,
    LITTLE_EXPLAINED,
    SOME_EXPLAINED,
    grade,
    out_of_reach,
)
from ..validation.outcome import Trial

FEWEST_CASES = 5  # with the event, and without it
_SPOTTY = "their patches may be single samples rather than areas"
_NO_SKILL = "hardly better than a blind guess"


def skills(happened: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """Brier's skill score for each column of (samples, events); NaN where there are too few cases to tell."""
    found = np.full(happened.shape[1], np.nan)
    for event, (truth, chance) in enumerate(zip(happened.T.astype(float), chances.T)):
        truth, chance = truth[~np.isnan(chance)], chance[~np.isnan(chance)]
        cases = min(np.count_nonzero(truth > 0), np.count_nonzero(truth < 1))
        if cases >= FEWEST_CASES and len(truth) >= FEWEST_VALIDATED and np.ptp(truth):
            found[event] = 1 - np.mean((truth - chance) ** 2) / truth.var()
    return found


def judge_skills(
    events: Sequence[str], happened: np.ndarray, trial: Trial, key: str, journal: Journal
) -> str:
    """Warns of the events that are not predicted, and gives a verdict on each; blank if none can be judged.

    The trial has their chances under `key`.
    """
    samples, found = trial.stand_ins or (np.arange(len(happened)), trial.found)
    truths, chances, once = happened[samples], found[key], np.unique(samples, return_index=True)[1]
    scores = skills(truths, chances) + 0 * skills(truths[once], chances[once])  # a case counts once
    # The tests may miss a rare event. If it is not predicted from close by, it is not from farther.
    nearby = skills(happened, trial.found[key])
    scores = np.where(np.isnan(scores) & (nearby < LITTLE_EXPLAINED), nearby, scores)
    lack = out_of_reach(trial.at_map.out_of_reach if trial.at_map else 0.0)
    why_not = (
        f"it takes {FEWEST_CASES} cross-validated samples where a thing is true, and as many where it is not"
    )
    findings = [
        judge("probability", event, score, lack or why_not, low=LITTLE_EXPLAINED, enough=not lack)
        for event, score in zip(events, scores)
    ]
    if poor := journal.checked(*findings):
        holds_nearby = nearby[[each.failed for each in findings]] >= SOME_EXPLAINED
        why = "they hold only close to the samples" if holds_nearby.all() else _SPOTTY
        journal.warn(
            f"Cross-validation finds that the probabilities of {listed(poor)} are {_NO_SKILL}. Do not use those "
            f"maps to choose ground: {why}."
        )
    graded: dict[str, list[str]] = {}
    for finding, score in zip(findings, scores):
        if finding.outcome is not Outcome.NOT_RUN:
            words = _NO_SKILL if finding.failed else grade(score)
            graded.setdefault(words, []).append(f"{finding.subject} ({max(score, 0):.0%})")
    if not graded:
        return ""
    judged = "; ".join(f"{listed(names)} {words}" for words, names in graded.items())
    return (
        f"{AT_MAP if trial.stand_ins else IN_TURN}, the probabilities predict {judged}. Each figure is the share of a "
        "blind guess's squared error that they save."
    )
