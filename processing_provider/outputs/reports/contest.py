"""Two-stage and ordinary kriging side by side, in the log and the report."""

from __future__ import annotations

from ....algorithms.checks import Outcome, record
from ....algorithms.journal import Journal
from ....algorithms.validation.contest import Contest
from ....algorithms.validation.statistics import STATISTICS
from ...translation import tr
from . import plots
from .report import Report


def could_compare(contest: Contest, challenger: str, journal: Journal) -> bool:
    finding = contest.finding(challenger)
    record(journal, finding)
    return finding.outcome is not Outcome.NOT_RUN


def outcome(contest: Contest, journal: Journal) -> str:
    if not could_compare(contest, tr("two-stage over ordinary kriging"), journal):
        return tr("Too few samples had enough neighbours to compare two-stage and ordinary kriging.")
    if contest.gain > 0:
        result = tr(
            "Two-stage kriging did better: its mean squared error is {gain:.1%} below ordinary kriging's."
        )
        advice = tr("The auxiliary data helps.")
    else:
        result = tr("Ordinary kriging did better: the two-stage mean squared error is {gain:.1%} higher.")
        advice = tr("Use ordinary kriging.")
    if contest.is_decisive:
        chance = tr("That is beyond chance (p = {p:.2g}).")
    else:
        chance = tr("Chance alone could explain that (p = {p:.2g}).")
        advice = tr("Ordinary kriging is simpler, and has not been shown to be worse.")
    return f"{result} {chance} {advice}".format(gain=abs(contest.gain), p=contest.p_value)


def add_contest(report: Report, contest: Contest) -> None:
    names = tr("Two-stage kriging"), tr("Ordinary kriging")
    report.heading(tr("Beside ordinary kriging"))
    report.paragraph(
        tr(
            "Both methods were fitted afresh without each fold, and then estimated that fold's samples. Those "
            "samples reached no stage. With fewer samples to work from, both do a little worse than the map does. "
            "The p-value is from a paired t-test of the squared errors, by sample or by group."
        )
    )
    new, old = contest.challenger.statistics(), contest.baseline.statistics()
    if new["validated"]:
        figure, (left, right) = plots.panels(2, height=3.4)
        for axes, name, comparison in zip((left, right), names, (contest.challenger, contest.baseline)):
            plots.draw_scatter(axes, comparison)
            axes.set_title(name, fontsize=11)
        report.figure(figure, tr("The better method's points lie closer to the line."))
    rows = [[tr(label), new[name], old[name], tr(good)] for name, (label, good) in STATISTICS.items()]
    report.table([tr("Statistic"), *names, tr("Should be")], rows)
