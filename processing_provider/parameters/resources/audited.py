"""The estimates to validate: each is paired with its field of the samples, and read once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ....algorithms.checks import Finding, not_run
from ....algorithms.compositions.units import named_wholes
from ....algorithms.data.samples import refuse_constant, sampled_alike
from ....algorithms.errors import InputError
from ....algorithms.parallel import run_job
from ....algorithms.validation.audit import Audit, Closure, usual_whole
from ....algorithms.validation.findings import CLOSURE, Weighting
from ...inputs.frame import warn_of_uneven_cells
from ...inputs.stack import variable_of
from ...run import Run
from ...translation import tr
from .. import kinds, samples, support, weights
from ..grid import outline
from ..samples import Survey
from . import block_model
from .block_model import BlockModel, MeanBlocks, PointBlocks, RasterBlocks

SAMPLES_PER_SWATH = 25
FEWEST_SWATHS, MOST_SWATHS = 4, 20


@dataclass(frozen=True)
class Audited:
    name: str
    field: str
    audit: Audit
    weighting: Weighting


def declare() -> list[kinds.Parameter]:
    rasters = tr(
        "One or several rasters, 2D or 3D. Their bands are paired with the fields by name. Of a simulation's "
        "realizations, the mean (E-type) is checked."
    )
    fields = tr("The estimates in the block model. With several variables, they are named like Cu_est or Cu.")
    total = tr(
        "What the bands of one raster, or the estimate fields, must sum to. Blank: closure is checked if they "
        "or their samples sum to about 1, 100 or a million."
    )
    swaths = tr("The number of slices along each axis. Blank: 4 to 20, by the number of samples.")
    (sizes,) = support.declare()
    sizes.setHelp(
        tr(
            "The length, thickness or mass by which the samples were weighted in the estimate. Every mean and swath "
            "is weighted by it. Blank: the field that each raster records, if any."
        )
    )
    return [
        kinds.rasters("ESTIMATES", tr("Estimates"), rasters),
        *block_model.declare_layer(
            kinds.fields("BLOCK_FIELDS", tr("Estimate fields"), fields, parent="BLOCKS")
        ),
        kinds.number("TOTAL", tr("Total of the parts"), total, minValue=0),
        *kinds.advanced(kinds.integer("SWATHS", tr("Number of swaths"), swaths, minValue=2, maxValue=200)),
        *weights.declare(),
        sizes,
    ]


def read(run: Run, fields: Sequence[str]) -> tuple[list[Audited], dict[str, Closure], list[Finding]]:
    """The audit of every estimate, the closure of each model of parts of a whole, and what was left unchecked."""
    rasters = map(RasterBlocks, run.rasters("ESTIMATES"))
    models: list[BlockModel] = [
        MeanBlocks(each, each.realizations) if each.realizations else each for each in rasters
    ]
    if run.given("BLOCKS"):
        models.append(PointBlocks(run, run.fields("BLOCK_FIELDS") or [run.required_text("BLOCK_FIELDS")]))
    if not models:
        raise InputError(tr("There is nothing to validate. Give rasters in ESTIMATES, or a layer in BLOCKS."))
    repeats = Counter(model.name for model in models)
    for number, model in enumerate(models, 1):
        model.name += f" {number}" if repeats[model.name] > 1 else ""
        warn_of_uneven_cells(model.name, model.crs, model.low[1], model.high[1], run.journal)
    weightings = [_weighting(run, model, fields) for model in models]
    supports = [None if each.is_lacking else each.field for each in weightings]
    auditors = {
        field: _Auditor(run, fields, field, [model for model, own in zip(models, supports) if own == field])
        for field in dict.fromkeys(supports)
    }
    pairings = [_pair(run, model, fields) for model in models]
    audited, closures, unchecked = list[Audited](), {}, []
    for number, (model, pairing) in enumerate(zip(models, pairings)):
        with run.journal.stage(number / len(models), (number + 1) / len(models)):
            audits, closure = auditors[supports[number]].read(model, pairing)
        audited += [Audited(*each, weightings[number]) for each in audits]
        if closure:
            closures[model.name] = closure
        elif _has_parts(model, pairing):
            reason = tr("the variables sum to no usual whole (if they are parts of one, set TOTAL)")
            unchecked.append(not_run(CLOSURE, model.name, reason))
    for field in fields:
        means = [each.audit.nearest_mean[0] for each in audited if each.field == field]
        if not means:
            unchecked.append(not_run(tr("estimate"), field, tr("none has the field's name")))
        elif not np.allclose(means, means[0], rtol=0.01, atol=0):
            message = tr(
                "The estimates of {field} cover different cells, or have different supports. Compare each with its "
                "own nearest samples."
            )
            run.journal.warn(message.format(field=field))
    if missed := [field for field in fields if all(each.field != field for each in audited)]:
        message = tr("No estimate is named after {fields}, and so none was checked against that.")
        run.journal.warn(message.format(fields=", ".join(missed)))
    if run.length("TOTAL") and not closures:
        run.journal.warn(
            tr("Closure was not checked: the parts must be bands of one raster, or fields of BLOCKS.")
        )
    return audited, closures, unchecked


def _weighting(run: Run, model: BlockModel, fields: Sequence[str]) -> Weighting:
    """SUPPORT_FIELD, or else the field that the model records."""
    typed, source = run.text("SUPPORT_FIELD"), run.source("INPUT")
    present = {name.casefold(): name for name in (source.fields().names() if source else [])}
    recorded = present.get((model.support or "").casefold())
    field = typed or recorded
    words = {"name": model.name, "field": field, "recorded": model.support}
    if typed in fields and typed != recorded:
        message = tr("{field} is both in FIELDS and the SUPPORT_FIELD. Validate it in a run of its own.")
        raise InputError(message.format(**words))
    if recorded and field != recorded:
        message = tr(
            "{name} was weighted by {recorded}, but SUPPORT_FIELD is {field}. Clear it, or check it."
        )
        run.journal.warn(message.format(**words))
    if field:
        run.journal.note(tr("The means and swaths of {name} are weighted by {field}.").format(**words))
    elif model.support:
        message = tr(
            "{name} was weighted by {recorded}, which INPUT lacks, so its mean and swaths cannot be checked. Set "
            "SUPPORT_FIELD to a field that holds it."
        )
        run.journal.warn(message.format(**words))
        return Weighting(model.support, is_lacking=True)
    elif model.seems_supported:
        message = tr(
            "{name} seems to have been kriged with a support. If so, set SUPPORT_FIELD to the same field."
        )
        run.journal.warn(message.format(**words))
    return Weighting(field, is_partial=bool(field) and isinstance(model, MeanBlocks))


def _read_samples(run: Run, fields: Sequence[str], support_field: str | None) -> tuple[Survey, np.ndarray]:
    """Those whose support is above 0, and that support."""
    rows = samples.read_input(run, [*fields, run.text("WEIGHT_FIELD"), support_field])
    columns = {field: samples.read_values(run, rows, field) for field in fields}
    survey = support.locate(run, rows, columns, support_field)
    sizes = support.read(run, survey, support_field)
    if sizes is None:
        sizes = np.ones(len(survey.samples))
    survey = survey.take(sizes > 0)
    refuse_constant(survey.samples)
    return survey, sizes[sizes > 0]


def _has_parts(model: BlockModel, pairing: dict[int, int]) -> bool:
    return len(model.names) > 1 and len(set(pairing.values())) == len(pairing)


def _to_one_unit(names: Sequence[str]) -> np.ndarray:
    """Factors that bring parts such as Ga_ppm to the coarsest unit that is named, which the unnamed share."""
    named = named_wholes(names)
    return np.array([min(named.values()) / named[name] if name in named else 1.0 for name in names])


class _Auditor:
    """For the models that share a support."""

    def __init__(
        self, run: Run, fields: Sequence[str], support_field: str | None, models: list[BlockModel]
    ) -> None:
        survey, self._sizes = _read_samples(run, fields, support_field)
        self._run, self._survey, self._edges = run, survey, _edges(run, survey, models)
        # Fields that were measured at the same samples share their search and their weights.
        groups = sampled_alike(survey.samples.values)
        self._known = [np.isfinite(survey.samples.values[:, group[0]]) for group in groups]
        self._patterns = np.empty(len(survey.samples.names), dtype=int)
        for pattern, group in enumerate(groups):
            self._patterns[group] = pattern
        self._trees = [
            run_job(partial(cKDTree, survey.coordinates[known]), run.journal) for known in self._known
        ]
        self._weights = [weights.read(run, survey.take(known)) for known in self._known]

    def read(
        self, model: BlockModel, pairing: dict[int, int]
    ) -> tuple[list[tuple[str, str, Audit]], Closure | None]:
        """The name, field and audit of each variable."""
        samples, patterns = self._survey.samples, self._patterns
        audits = {variable: self._audit(field, patterns[field]) for variable, field in pairing.items()}
        has_parts, closure, found = _has_parts(model, pairing), None, []
        variables = list(range(len(model.names)) if has_parts else pairing)
        whole, scales = self._run.length("TOTAL"), _to_one_unit(model.names)[variables]
        if len(pairing) == len(model.names):
            whole = whole or usual_whole(samples.values[:, list(pairing.values())] * scales)
        for number, (places, values) in enumerate(model.batches(variables, self._run.journal)):
            centres = self._survey.frame.transform(places[:, : samples.dimension], model.crs)
            if np.isnan(centres).any():
                raise InputError(_astray(model))
            nearest = {
                each: self._trees[each].query(centres)[1] for each in set(patterns[list(pairing.values())])
            }
            for variable, audit in audits.items():
                audit.add(
                    centres, nearest[patterns[pairing[variable]]], values[:, [variables.index(variable)]]
                )
            if has_parts and number == 0 and (whole := whole or usual_whole(values * scales)):
                closure = Closure(whole)
            if closure:
                closure.add(places, values * scales)
        for variable, audit in audits.items():
            name = f"{model.name}: {model.names[variable]}" if len(model.names) > 1 else model.name
            name += f" {variable + 1}" if model.names.count(model.names[variable]) > 1 else ""
            if not audit.cells[0]:
                raise InputError(tr("{name} has no block with a value. Choose another.").format(name=name))
            found.append((name, samples.names[pairing[variable]], audit))
        return found, closure

    def _audit(self, field: int, pattern: int) -> Audit:
        known = self._known[pattern]
        kept, declustered = self._survey.samples.take(known), self._weights[pattern]
        return Audit(
            kept.coordinates, kept.values[:, field], declustered, self._edges, support=self._sizes[known]
        )


def _pair(run: Run, model: BlockModel, fields: Sequence[str]) -> dict[int, int]:
    """The number of the samples' field, for each of the model's variables that has one."""
    numbers = {field.casefold(): number for number, field in enumerate(fields)}
    pairing = {}
    for variable, name in enumerate(model.names):
        is_nameless = isinstance(model, PointBlocks) and len(fields) == 1 and variable_of(name) == name
        number = numbers.get(
            variable_of(name).casefold(), numbers.get(name.casefold(), 0 if is_nameless else None)
        )
        if number is not None:
            pairing[variable] = number
    words = {"name": model.name, "names": ", ".join(model.names[:12]), "fields": ", ".join(fields)}
    if pairing:
        return pairing
    if len(model.names) != len(fields):
        message = tr(
            "{name} holds {names}, and none is named after {fields}. Choose the fields that it estimates."
        )
        raise InputError(message.format(**words))
    message = tr("{name} holds {names}, which was taken to estimate {fields}. Check that it does.")
    (run.journal.note if model.names == [model.name] else run.journal.warn)(message.format(**words))
    return {number: number for number in range(len(fields))}


def _edges(run: Run, survey: Survey, models: list[BlockModel]) -> list[np.ndarray]:
    """The swaths along each axis, which all the models share."""
    extents = np.vstack([_extent(survey, model) for model in models])
    count = run.integer("SWATHS") or int(
        np.clip(len(survey.samples) // SAMPLES_PER_SWATH, FEWEST_SWATHS, MOST_SWATHS)
    )
    edges = []
    for axis, (low, high) in enumerate(zip(extents.min(axis=0), extents.max(axis=0))):
        sizes = [model.size[axis] or 0 for model in models if axis == 2 or model.crs == survey.frame.crs]
        size = max(sizes, default=0) or (high - low) / count / 100 or 1.0
        # A swath holds whole cells, and its edges fall between their centres.
        cells = round((high - low) / size) + 1
        width = -(-cells // count)
        edges.append(low + size * (np.append(np.arange(0, cells, width), cells) - 0.5))
    return edges


def _extent(survey: Survey, model: BlockModel) -> np.ndarray:
    """The least and the greatest coordinates of a model's centres, in the working CRS."""
    dimension = survey.samples.dimension
    if dimension == 2 and len(model.size) == 3 and model.size[2]:
        raise InputError(tr("{name} is 3D. Set Z_FIELD, the samples' elevation.").format(name=model.name))
    if dimension > len(model.size):
        raise InputError(tr("{name} is 2D. Clear Z_FIELD, or set BLOCK_Z_FIELD.").format(name=model.name))
    around = survey.frame.transform(outline((*model.low[:2], *model.high[:2])), model.crs)
    low = np.append(around.min(axis=0), model.low[2:dimension])
    high = np.append(around.max(axis=0), model.high[2:dimension])
    margin = np.ptp(survey.coordinates, axis=0).max() / 10
    if not (
        (low - margin <= survey.coordinates.max(axis=0)) & (high + margin >= survey.coordinates.min(axis=0))
    ).all():
        raise InputError(_astray(model))
    return np.array([low, high])


def _astray(model: BlockModel) -> str:
    return tr(
        "{name} does not lie where the samples are. Check the CRS of both, and their elevations."
    ).format(name=model.name)
