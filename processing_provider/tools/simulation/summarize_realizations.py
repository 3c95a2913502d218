"""jazida:summarizerealizations"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ....algorithms.classification.cutoffs import number_labels
from ....algorithms.errors import InputError
from ....algorithms.simulation.summaries import commonest, deviation, exceedance, frequencies, quantiles
from ...inputs import stack
from ...inputs.raster_format import Realizations
from ...inputs.raster_source import RasterSource
from ...outputs.classes import Classes
from ...outputs.reports.summaries import write_report
from ...outputs.styles import Ramp
from ...outputs.summaries import Statistic, Summary, write_summaries
from ...parameters import kinds
from ...run import Run
from ...tool import Tool
from ...translation import tr

Plan = tuple[list[Summary], list[str], Statistic]  # the outputs, and the report's named figures

OUTPUTS = ["OUTPUT", "STD_DEV", "QUANTILES", "EXCEEDANCE", "COMMONEST"]
FEWEST = 20  # realizations, below which a 10% tail rests on one or two


class SummarizeRealizationsTool(Tool):
    NAME = "summarizerealizations"
    TITLE = tr("Summarize realizations")
    TAGS = tr("simulation, E-type, mean, uncertainty, risk, quantile, exceedance, probability, postsim")
    HELP = (
        tr(
            "Turns a raster of realizations into maps of each cell's mean (the E-type), standard deviation, "
            "quantiles and chance of exceeding a cutoff. For classes it maps how often each one occurs, which "
            "Dynamic classification can turn into a class map."
        ),
        tr(
            "The mean is smooth, like kriging. Each cell is summarized by itself, so do not add up a map of "
            "quantiles: for the risk in tonnes and metal, give the realizations to Grade and tonnage."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        source = tr("The output of a simulation, or any raster with a realization in each band.")
        variable = tr("For realizations of several parts: the name or number of one. Blank: all.")
        classes = tr("For a raster of class codes from another program. Jazida's own are recognized.")
        mean = tr("Each cell's mean (E-type). For classes, a band for each: how often it occurs there.")
        cutoffs = tr("For 'Probability of exceeding', which is skipped unless you ask for it below.")
        above = tr("A band for each cutoff: the share of realizations above it.")
        return [
            kinds.raster("INPUT", tr("Realizations"), source, required=True),
            kinds.text("CUTOFFS", tr("Cutoffs, such as 0.5; 1; 2"), cutoffs),
            kinds.text(
                "PROBABILITIES", tr("Probabilities of the quantiles"), tr("Between 0 and 1. Blank: 0.1; 0.9.")
            ),
            *kinds.advanced(
                kinds.text("VARIABLE", tr("Variable, if the raster has several"), variable),
                kinds.flag("CLASSES", tr("The values are classes"), classes),
            ),
            kinds.raster_output("OUTPUT", tr("Mean, or class frequencies"), mean, by_default=True),
            kinds.raster_output(
                "STD_DEV", tr("Standard deviation"), tr("The uncertainty, in the values' units."), True
            ),
            kinds.raster_output("QUANTILES", tr("Quantiles"), tr("A band for each of the probabilities.")),
            kinds.raster_output("EXCEEDANCE", tr("Probability of exceeding"), above),
            kinds.raster_output(
                "COMMONEST", tr("Commonest class"), tr("Numbered from 1. It shrinks the rare classes.")
            ),
            kinds.report_output(tr("The maps, and how much the whole map differs between realizations.")),
        ]

    def execute(self, run: Run) -> None:
        source, asked = RasterSource(run.raster("INPUT")), run.text("VARIABLE")
        held = stack.realizations_of(source)
        chosen = [stack.find_variable(asked, held.parts)] if asked else range(len(held.parts))
        parts = [held.parts[part] for part in chosen]
        is_classes = run.flag("CLASSES") or stack.holds_classes(source)
        _advise(run, source, held, is_classes)
        with run.journal.stage(0.0, 0.3):
            summaries, names, traits = (
                _of_classes(run, source, parts) if is_classes else _of_grades(run, parts)
            )
        for output in OUTPUTS:
            if run.wants(output) and all(each.output != output for each in summaries):
                message = tr("{output} was not made: it is for {kind}.")
                run.journal.note(
                    message.format(output=output, kind=tr("grades") if is_classes else tr("classes"))
                )
        positions = np.array([held.positions(part) for part in chosen])
        wanted = [each for each in summaries if run.wants(each.output)]
        with run.journal.stage(0.3 * is_classes, 0.95):
            previews, means = write_summaries(run, source, positions, wanted, traits)
        if run.wants("REPORT"):
            title = tr("{count:,} realizations of {names}").format(count=held.count, names=", ".join(parts))
            write_report(run, title, previews, names, means)


def _advise(run: Run, source: RasterSource, held: Realizations, is_classes: bool) -> None:
    if held.count < FEWEST:
        message = tr("Realizations: only {count}, too few to show the uncertainty well. Simulate 50 or more.")
        run.journal.warn(message.format(count=held.count))
    if source.realizations is None:
        message = tr("The bands of {name} ({bands}…) were taken as realizations of one variable.")
        # Bands of realizations differ only in their numbers.
        is_plausible = len({"".join(filter(str.isalpha, name)) for name in source.names}) == 1
        (run.journal.note if is_plausible else run.journal.warn)(
            message.format(name=source.name, bands=", ".join(source.names[:3]))
        )
    if run.wants("REPORT"):  # only its figures are means over the map
        source.warn_of_uneven_cells(run.journal)
    if source.is_whole and not is_classes:
        run.journal.warn(tr("The raster holds whole numbers. If they are class codes, tick CLASSES."))


def _of_grades(run: Run, parts: Sequence[str]) -> Plan:
    cutoffs, probabilities = sorted(set(run.numbers("CUTOFFS"))), run.probabilities("PROBABILITIES")
    if run.wants("EXCEEDANCE") and not cutoffs:
        raise InputError(tr("EXCEEDANCE needs CUTOFFS. Give one or more, such as 0.5; 1; 2."))
    for setting, output in (("CUTOFFS", "EXCEEDANCE"), ("PROBABILITIES", "QUANTILES")):
        if run.text(setting) and not run.wants(output):
            message = tr("{setting} is given, but its map was not asked for. Give {output} a file.")
            run.journal.warn(message.format(setting=setting, output=output))
    limits, percents = number_labels(np.array(cutoffs)), number_labels(100 * np.array(probabilities))

    def summary(
        output: str, title: str, ramp: Ramp, statistic: Statistic, bands: Sequence[str] = ()
    ) -> Summary:
        bands = bands or [f"{part} {title}" for part in parts]
        return Summary(output, f"{', '.join(parts)} {title}", bands, ramp, statistic)

    def traits(values: np.ndarray) -> np.ndarray:
        single = values.astype(np.float32)
        return np.concatenate([values, *(single > np.float32(cutoff) for cutoff in cutoffs)], axis=1)

    quantile = tr("{field} {percent}% quantile")
    summaries = [
        summary("OUTPUT", tr("mean"), Ramp.VALUE, partial(np.mean, axis=-1)),
        summary("STD_DEV", tr("standard deviation"), Ramp.UNCERTAINTY, deviation),
        summary(
            "QUANTILES",
            tr("quantiles"),
            Ramp.VALUE,
            partial(quantiles, probabilities=probabilities),
            [quantile.format(field=part, percent=each) for part in parts for each in percents],
        ),
        summary(
            "EXCEEDANCE",
            tr("exceedance"),
            Ramp.PROBABILITY,
            partial(exceedance, cutoffs=cutoffs),
            [f"P({part} > {limit})" for part in parts for limit in limits],
        ),
    ]
    share = tr("Share of cells with {part} > {limit}")
    names = [tr("Mean {part}").format(part=part) for part in parts]
    return (
        summaries,
        names + [share.format(part=part, limit=limit) for limit in limits for part in parts],
        traits,
    )


def _of_classes(run: Run, source: RasterSource, parts: Sequence[str]) -> Plan:
    if len(parts) > 1:
        raise InputError(tr("The raster has several variables. Set VARIABLE to the one that holds classes."))
    classes = stack.read_classes(source, run.journal)
    codes, names, title = list(classes), list(classes.values()), tr("Commonest class")
    summaries = [
        Summary(
            "OUTPUT", tr("Class frequencies"), names, Ramp.PROBABILITY, partial(frequencies, codes=codes)
        ),
        Summary("COMMONEST", title, [title], Classes(names), partial(commonest, codes=codes)),
    ]
    shares = [tr("Share of {name}").format(name=name) for name in names]
    return summaries, shares, lambda values: values == np.array(codes)[:, None]
