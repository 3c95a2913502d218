"""How much less blocks vary than samples, for several block sizes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..methods.analysis import Analysis, Result
from ..notation import settings
from ..notation.numbers import rounded, warn_of_lone_commas
from ..reports.plots import COLOURS, label, panels
from ..reports.report import Report
from ..results.tables import Outputs, Table, Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.declustering import automatic_cell, declustering_weights
from ..samples.survey import Source, Survey
from ..statistics.distribution import Distribution
from ..variography.formats.model_file import model_from_json
from ..variography.formats.model_text import format_model, parse_model
from ..variography.model import Model
from ..variography.support import Size, format_size, read_sizes, support_variances
from .choice import GivenModel

TITLE = "Support and variance"
MULTIPLES = (0.125, 0.25, 0.5, 1, 2)  # of the sample spacing or half the range, for the default blocks
TOLERATED_MISFIT = 0.25
_ONE_SIZE = "Join the sides of one size with x, as in 50x50x10, and give each size once."
VARIANCES = {
    "sample_in_block": "Samples within a block",
    "block_in_domain": "Blocks within the domain",
    "sample_in_domain": "Samples within the domain",
    "variance_ratio": "Share left to blocks",
    "estimation_variance": "Estimation variance",
}
MEANS = {
    "gamma_sample": "Within a sample",
    "gamma_block": "Within a block",
    "gamma_domain": "Within the domain",
    "gamma_sample_block": "Between a block and its central sample",
}


def _sizes(value: Any, id: str, journal: Journal) -> list[list[float]]:
    """From text, or from a list in which a size is a number or its sides."""
    if not isinstance(value, str):
        value = "; ".join(
            "x".join(map(str, np.ravel(size))) for size in (value if np.iterable(value) else [value])
        )
    warn_of_lone_commas(value, id, journal)
    sizes = read_sizes(value, id)
    if len(set(map(tuple, sizes))) < len(sizes):
        raise InputError(_ONE_SIZE)
    return sizes


def _size(value: Any, id: str, journal: Journal) -> Size | None:
    sizes = _sizes(value if isinstance(value, str) else [value], id, journal)
    if len(sizes) > 1:
        raise InputError(_ONE_SIZE)
    return sizes[0] if sizes else None


@dataclass(frozen=True)
class SupportVariance(Analysis):
    """It needs a model, or samples to fit one to."""

    source: Source = Source()
    model: GivenModel = GivenModel()
    block_sizes: Sequence[Size] = settings.setting((), read=_sizes)
    domain_size: Size | None = settings.setting(read=_size)
    sample_length: float | None = settings.length()

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        survey, length = self.source.survey(journal) if self.source.table else None, self.sample_length
        with journal.stage(0.0, 0.7):
            model, dimension = self._model(survey, journal)
        dimension = dimension or max(
            3 if length else 2, *map(len, [self.domain_size or (), *self.block_sizes])
        )
        if length and dimension == 2:
            raise InputError("SAMPLE_LENGTH is for 3D, and the samples or the model are 2D. Clear it.")
        sample = [0.0, 0.0, length or 0.0][:dimension]
        domain = _whole(self.domain_size, dimension) if self.domain_size else None
        if survey and not domain:
            domain = np.ptp(survey.coordinates, axis=0).tolist()
        blocks = [_whole(block, dimension) for block in self.block_sizes]
        blocks = blocks or _usual_blocks(survey, model, sample, domain, journal)
        journal.note(f"Domain: {format_size(domain) if domain else 'endless'}.")
        journal.note(f"Samples: {format_size(sample) if length else 'points'}.")
        with journal.stage(0.7, 1.0):
            columns = support_variances(model, sample, blocks, domain, journal)
        if survey and not self.domain_size:
            _compare_with_samples(survey, columns["sample_in_domain"][0], journal)
        sides = dict(zip(("size_x", "size_y", "size_z"), np.array(blocks, dtype=float).T))
        outputs: Outputs = {"OUTPUT": Table(TITLE, {**sides, **columns})}
        if survey:
            outputs["OUTPUT_MODEL_TEXT"] = format_model(model)
        return Result(TITLE, outputs, lambda report: add_variances(report, blocks, columns))

    def _model(self, survey: Survey | None, journal: Journal) -> tuple[Model, int | None]:
        """The model, and the number of axes if the samples or the model's file tell it."""
        if survey:
            return self.model.choose(survey, journal).model, survey.samples.dimension
        if (content := self.model.content()) is not None:
            model, origin = model_from_json(content)
            dimension = origin.dimension
        elif self.model.text:
            model, dimension = parse_model(self.model.text), None
        else:
            raise InputError(
                "There is no model. Give MODEL or MODEL_TEXT, or samples in INPUT to fit one to."
            )
        journal.note(f"Model: {format_model(model)}. Sizes are in the unit of its ranges.")
        return model, dimension


def _whole(size: Size, dimension: int) -> Size:
    if len(size) not in (1, dimension):
        raise InputError(
            f"The size {format_size(size)} has {len(size)} sides, but the samples, the model or another size is "
            f"{dimension}D. Make them agree."
        )
    return list(size) * (dimension // len(size))


def _usual_blocks(
    survey: Survey | None, model: Model, sample: Size, domain: Size | None, journal: Journal
) -> list[Size]:
    ranges = model.anisotropy
    if survey:
        cell = automatic_cell(survey.coordinates, journal)
    else:
        cell = np.array([min(ranges.major, ranges.minor)] * 2 + [ranges.vertical])[: len(sample)] / 2
    sizes = np.outer(MULTIPLES, [rounded(side, 1) for side in cell])
    return np.unique(np.clip(sizes, sample, domain or np.inf), axis=0).tolist()


def _compare_with_samples(survey: Survey, modelled: float, journal: Journal) -> None:
    """A model can krige well and still miss the total variance, which all these figures depend on."""
    observed = Distribution.of(survey.values, declustering_weights(survey.coordinates, journal)).variance
    message = (
        f"Within the domain, the model gives samples a variance of {modelled:.4g}; declustered, they have "
        f"{observed:.4g}."
    )
    if abs(modelled / observed - 1) > TOLERATED_MISFIT:
        journal.warn(f"{message} Fit the sill and the long ranges with the Variogram tool first.")
    else:
        journal.note(message)


def add_variances(report: Report, blocks: list[Size], table: dict[str, np.ndarray]) -> None:
    names, shares = [format_size(block).replace(" ", "") for block in blocks], table["variance_ratio"]
    ends = dict.fromkeys([shares.argmax(), shares.argmin()])
    report.verdict(
        " ".join(f"Blocks of {names[end]} keep {shares[end]:.0%} of the samples' variance." for end in ends)
    )
    figure, (split, error) = panels(2, height=max(2.6, 1.4 + 0.35 * len(names)))
    between, within = table["block_in_domain"], table["sample_in_block"]
    split.barh(names, between, color=COLOURS[0], label=VARIANCES["block_in_domain"])
    split.barh(names, within, left=between, color="#ccd", label=VARIANCES["sample_in_block"])
    split.legend(fontsize=8, ncol=2, loc="upper center", bbox_to_anchor=(0.5, -0.12), frameon=False)
    error.barh(names, table["estimation_variance"], color=COLOURS[1])
    for axes, name in ((split, "Dispersion variance"), (error, VARIANCES["estimation_variance"])):
        axes.invert_yaxis()
        label(axes, name, y="Block")
    report.figure(
        figure, "Estimation variance is that of giving a block the grade of a sample at its centre."
    )
    for heading, columns in (("Variances", VARIANCES), ("Mean variograms", MEANS)):
        report.heading(heading)
        report.table(["Block", *columns.values()], zip(names, *(table[key] for key in columns)))
