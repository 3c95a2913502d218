"""jazida:supportvariance"""

from __future__ import annotations

import numpy as np

from ....algorithms.data.declustering import automatic_cell, declustering_weights
from ....algorithms.data.distribution import Distribution
from ....algorithms.data.numbers import rounded
from ....algorithms.errors import InputError
from ....algorithms.variography.formats.model_file import model_from_json
from ....algorithms.variography.formats.model_text import format_model, parse_model
from ....algorithms.variography.model import Model
from ....algorithms.variography.support import Size, format_size, read_sizes, support_variances
from ... import compat
from ...outputs.layers import write_table
from ...outputs.reports.support_variances import write_report
from ...parameters import kinds, model, samples
from ...parameters.samples import Survey
from ...run import Run
from ...tool import Tool
from ...translation import tr

MULTIPLES = (0.125, 0.25, 0.5, 1, 2)  # of the sample spacing or half the range, for the default blocks
TOLERATED_MISFIT = 0.25


class SupportVarianceTool(Tool):
    NAME = "supportvariance"
    TITLE = tr("Support and variance")
    TAGS = tr(
        "dispersion variance, estimation, extension, change of support, block size, gammabar, Krige, SMU"
    )
    HELP = (
        tr(
            "Shows how much less blocks vary than samples, for several block sizes. Use it to choose a block "
            "size, or to judge how smooth a block model should be. Give a variogram model, or samples to fit one to."
        ),
        tr(
            "The variance of samples within the domain splits into that of samples within a block and that of "
            "blocks within the domain. The estimation variance is the expected squared error when a block is "
            "given the grade of one sample at its centre."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        blocks = tr(
            "Along X, Y and Z, such as 10x10x5; 25x25x10. One number is a square, or in 3D a cube. Blank: a "
            "series from the sample spacing or the range."
        )
        domain = tr("Such as 2000x1500x100. Blank: the samples' extent, or without samples endless ground.")
        core = tr(
            "The length of a vertical core, in 3D, if the model describes points. Leave it blank if the model "
            "was fitted to such cores: it has their support already."
        )
        table = tr("The mean variograms and the variances, with a row for each block size.")
        _, *settings = samples.declare(kinds.field("FIELD", tr("Field"), tr("The samples' variable.")))
        return [
            kinds.layer("INPUT", tr("Samples"), tr("A point layer. It is not needed if you give a model.")),
            *settings,
            *model.declare(),
            kinds.text("BLOCK_SIZES", tr("Block sizes"), blocks),
            kinds.text("DOMAIN_SIZE", tr("Domain size"), domain),
            kinds.length("SAMPLE_LENGTH", tr("Sample length"), core),
            kinds.layer_output(
                "OUTPUT", tr("Table of variances"), table, compat.TABLE_LAYER, by_default=True
            ),
            kinds.report_output(tr("The variances against block size.")),
        ]

    def execute(self, run: Run) -> None:
        survey = samples.read(run) if run.given("INPUT") else None
        blocks, domains = (read_sizes(run.list_text(name), name) for name in ("BLOCK_SIZES", "DOMAIN_SIZE"))
        if len(domains) > 1 or len(set(map(tuple, blocks))) < len(blocks):
            raise InputError(
                tr("Join the sides of one size with x, as in 50x50x10, and give each size once.")
            )
        with run.journal.stage(0.0, 0.7):
            variogram, dimension = _read_model(run, survey)
        length = run.length("SAMPLE_LENGTH")
        dimension = dimension or max(3 if length else 2, *map(len, [[], *blocks, *domains]))
        if length and dimension == 2:
            raise InputError(tr("SAMPLE_LENGTH is for 3D, and the samples or the model are 2D. Clear it."))
        sample = [0.0, 0.0, length or 0.0][:dimension]
        domain = _whole(domains[0], dimension) if domains else None
        if survey and not domain:
            domain = np.ptp(survey.coordinates, axis=0).tolist()
        sizes = [_whole(block, dimension) for block in blocks] or _usual_blocks(
            run, survey, variogram, sample, domain
        )
        run.journal.note(tr("Domain: {size}.").format(size=format_size(domain) if domain else tr("endless")))
        run.journal.note(tr("Samples: {size}.").format(size=format_size(sample) if length else tr("points")))
        with run.journal.stage(0.7, 0.95):
            table = support_variances(variogram, sample, sizes, domain, run.journal)
        if survey and not domains:
            _compare_with_samples(run, survey, table["sample_in_domain"][0])
        if run.wants("OUTPUT"):
            sides = dict(zip(("size_x", "size_y", "size_z"), np.array(sizes, dtype=float).T))
            write_table(run, "OUTPUT", self.TITLE, {**sides, **table})
        if run.wants("REPORT"):
            write_report(run, self.TITLE, [format_size(size).replace(" ", "") for size in sizes], table)


def _read_model(run: Run, survey: Survey | None) -> tuple[Model, int | None]:
    """The model, and the number of axes if the samples or the model's file tell it."""
    if survey:
        return model.read(run, survey), survey.samples.dimension
    content, text = model.read_source(run)
    if content is not None:
        variogram, origin = model_from_json(content)
        dimension = origin.dimension
    elif text:
        variogram, dimension = parse_model(text), None
    else:
        raise InputError(
            tr("There is no model. Give MODEL or MODEL_TEXT, or samples in INPUT to fit one to.")
        )
    run.journal.note(
        tr("Model: {model}. Sizes are in the unit of its ranges.").format(model=format_model(variogram))
    )
    return variogram, dimension


def _whole(size: Size, dimension: int) -> Size:
    if len(size) not in (1, dimension):
        message = tr(
            "The size {size} has {count} sides, but the samples, the model or another size is {axes}D."
        )
        raise InputError(
            f"{message.format(size=format_size(size), count=len(size), axes=dimension)} "
            + tr("Make them agree.")
        )
    return list(size) * (dimension // len(size))


def _usual_blocks(
    run: Run, survey: Survey | None, variogram: Model, sample: Size, domain: Size | None
) -> list[Size]:
    ranges = variogram.anisotropy
    if survey:
        cell = automatic_cell(survey.coordinates, run.journal)
    else:
        cell = np.array([min(ranges.major, ranges.minor)] * 2 + [ranges.vertical])[: len(sample)] / 2
    sizes = np.outer(MULTIPLES, [rounded(side, 1) for side in cell])
    return np.unique(np.clip(sizes, sample, domain or np.inf), axis=0).tolist()


def _compare_with_samples(run: Run, survey: Survey, modelled: float) -> None:
    """A model can krige well and still miss the total variance, which all these figures depend on."""
    observed = Distribution.of(survey.values, declustering_weights(survey.coordinates, run.journal)).variance
    message = tr(
        "Within the domain, the model gives samples a variance of {model:.4g}; declustered, they have {data:.4g}."
    )
    message = message.format(model=modelled, data=observed)
    if abs(modelled / observed - 1) > TOLERATED_MISFIT:
        run.journal.warn(
            message + " " + tr("Fit the sill and the long ranges with the Variogram tool first.")
        )
    else:
        run.journal.note(message)
