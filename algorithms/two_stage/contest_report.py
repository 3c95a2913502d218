"""Two-stage and ordinary kriging side by side, in the log and the report."""

from __future__ import annotations

from ..kriging.contest import why_undecided
from ..reports import plots
from ..reports.report import Report
from ..runtime.journal import Journal
from ..validation.contest import Contest
from ..validation.statistics import STATISTICS


def outcome(contest: Contest, journal: Journal) -> str:
    if reason := why_undecided(contest, "two-stage", journal):
        return reason
    if contest.gain > 0:
        result = f"Two-stage kriging did better: its mean squared error is {contest.gain:.1%} below ordinary kriging's."
        advice = "The auxiliary data helps."
    else:
        result = f"Ordinary kriging did better: the two-stage mean squared error is {abs(contest.gain):.1%} higher."
        advice = "Use ordinary kriging."
    if contest.is_decisive:
        chance = f"That is beyond chance (p = {contest.p_value:.2g})."
    else:
        chance = f"Chance alone could explain that (p = {contest.p_value:.2g})."
        advice = "Ordinary kriging is simpler, and has not been shown to be worse."
    return f"{result} {chance} {advice}"


def add_contest(report: Report, contest: Contest) -> None:
    names = "Two-stage kriging", "Ordinary kriging"
    report.heading("Beside ordinary kriging")
    report.paragraph(
        "Both methods were fitted afresh without each fold, and then estimated that fold's samples. Those "
        "samples reached no stage. With fewer samples to work from, both do a little worse than the map does. "
        "The p-value is from a paired t-test of the squared errors, by sample or by group."
    )
    new, old = contest.challenger.statistics(), contest.baseline.statistics()
    if new["validated"]:
        figure, (left, right) = plots.panels(2, height=3.4)
        for axes, name, comparison in zip((left, right), names, (contest.challenger, contest.baseline)):
            plots.draw_scatter(axes, comparison)
            axes.set_title(name, fontsize=11)
        report.figure(figure, "The better method's points lie closer to the line.")
    rows = [[label, new[name], old[name], good] for name, (label, good) in STATISTICS.items()]
    report.table(["Statistic", *names, "Should be"], rows)
