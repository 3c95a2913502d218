"""Checks and how they came out. One that could not run is named, and never counts as passed."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum


class Outcome(Enum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_RUN = "could not run"


@dataclass(frozen=True)
class Finding:
    """Reads as "the `check` of `subject`". `reason` follows "because", and says why it could not run."""

    check: str
    subject: str
    outcome: Outcome
    reason: str = ""

    @property
    def failed(self) -> bool:
        return self.outcome is Outcome.FAILED


def judge(
    check: str,
    subject: str,
    figure: float,
    why_not: str,
    *,
    low: float = -math.inf,
    high: float = math.inf,
    enough: bool = True,
) -> Finding:
    """Whether a figure lies within its limits. NaN is never outside them, but that is no pass.

    Without `enough` evidence a fault may still show, but its absence cannot.
    """
    if figure < low or figure > high:
        return Finding(check, subject, Outcome.FAILED)
    if enough and low <= figure <= high:
        return Finding(check, subject, Outcome.PASSED)
    return not_run(check, subject, why_not)


def not_run(check: str, subject: str, reason: str) -> Finding:
    return Finding(check, subject, Outcome.NOT_RUN, reason)


def not_checked(findings: Iterable[Finding]) -> str:
    """A sentence for each reason why checks could not run; blank if all ran."""
    reasons: dict[str, dict[str, list[str]]] = {}
    for each in dict.fromkeys(findings):
        if each.outcome is Outcome.NOT_RUN:
            reasons.setdefault(each.reason, {}).setdefault(each.check, []).append(each.subject)
    sentences = []
    for reason, subjects in reasons.items():
        checks: dict[str, list[str]] = {}
        for check, names in subjects.items():
            checks.setdefault(", ".join(names), []).append(check)
        what = "; ".join(f"the {listed(each)} of {names}" for names, each in checks.items())
        sentences.append(f"Not checked, because {reason}: {what}.")
    return " ".join(sentences)


def listed(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
