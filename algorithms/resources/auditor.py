"""Pairs a block model's variables with the samples' fields, and audits them all in one pass."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..compositions.units import named_wholes
from ..rasters.stack import variable_of
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..runtime.parallel import run_job
from ..samples.samples import sampled_alike
from ..samples.survey import Survey
from ..samples.weights import Weighting
from ..space.grid_layout import outline
from .audit import Audit, PartSums, usual_whole
from .block_model import BlockModel, PointBlocks
from .findings import Supported

SAMPLES_PER_SWATH = 25
FEWEST_SWATHS, MOST_SWATHS = 4, 20


@dataclass(frozen=True)
class Audited:
    name: str
    field: str
    audit: Audit
    support: Supported


class Auditor:
    """For the models that share a support. `sizes` has each sample's, above 0."""

    def __init__(
        self,
        survey: Survey,
        sizes: np.ndarray,
        edges: list[np.ndarray],
        weighting: Weighting,
        journal: Journal,
    ) -> None:
        self._survey, self._sizes, self._edges, self._journal = survey, sizes, edges, journal
        # Fields that were measured at the same samples share their search and their weights.
        groups = sampled_alike(survey.samples.values)
        self._known = [np.isfinite(survey.samples.values[:, group[0]]) for group in groups]
        self._patterns = np.empty(len(survey.samples.names), dtype=int)
        for pattern, group in enumerate(groups):
            self._patterns[group] = pattern
        self._trees = [run_job(partial(cKDTree, survey.coordinates[known]), journal) for known in self._known]
        self._weights = [weighting.of(survey.take(known), journal) for known in self._known]

    def read(
        self, model: BlockModel, pairing: dict[int, int], support: Supported, whole: float | None
    ) -> tuple[list[Audited], PartSums | None]:
        """The audit of each variable, and their closure if they are parts of a whole."""
        samples, patterns = self._survey.samples, self._patterns
        audits = {variable: self._audit(field) for variable, field in pairing.items()}
        are_parts, closure, found = has_parts(model, pairing), None, []
        variables = list(range(len(model.names)) if are_parts else pairing)
        scales = _to_one_unit(model.names)[variables]
        if len(pairing) == len(model.names):
            whole = whole or usual_whole(samples.values[:, list(pairing.values())] * scales)
        for number, (places, values) in enumerate(model.batches(variables, self._journal)):
            centres = self._survey.frame.transform(places[:, : samples.dimension], model.crs)
            if np.isnan(centres).any():
                raise InputError(_astray(model))
            nearest = {
                each: self._trees[each].query(centres)[1] for each in set(patterns[list(pairing.values())])
            }
            for variable, audit in audits.items():
                audit.add(centres, nearest[patterns[pairing[variable]]], values[:, variables.index(variable)])
            if are_parts and number == 0 and (whole := whole or usual_whole(values * scales)):
                closure = PartSums(whole)
            if closure:
                closure.add(places, values * scales)
        for variable, audit in audits.items():
            name = f"{model.name}: {model.names[variable]}" if len(model.names) > 1 else model.name
            name += f" {variable + 1}" if model.names.count(model.names[variable]) > 1 else ""
            if not audit.cells:
                raise InputError(f"{name} has no block with a value. Choose another.")
            found.append(Audited(name, samples.names[pairing[variable]], audit, support))
        return found, closure

    def _audit(self, field: int) -> Audit:
        pattern = self._patterns[field]
        known = self._known[pattern]
        kept, declustered = self._survey.samples.take(known), self._weights[pattern]
        return Audit(
            kept.coordinates, kept.values[:, field], declustered, self._edges, support=self._sizes[known]
        )


def pair(model: BlockModel, fields: Sequence[str], journal: Journal) -> dict[int, int]:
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
    if pairing:
        return pairing
    held, listed = f"{model.name} holds {', '.join(model.names[:12])}", ", ".join(fields)
    if len(model.names) != len(fields):
        raise InputError(f"{held}, and none is named after {listed}. Choose the fields that it estimates.")
    tell = journal.note if model.names == [model.name] else journal.warn
    tell(f"{held}, which was taken to estimate {listed}. Check that it does.")
    return {number: number for number in range(len(fields))}


def has_parts(model: BlockModel, pairing: dict[int, int]) -> bool:
    return len(model.names) > 1 and len(set(pairing.values())) == len(pairing)


def swath_edges(survey: Survey, models: Sequence[BlockModel], count: int | None) -> list[np.ndarray]:
    """The swaths along each axis, which all the models share."""
    extents = np.vstack([_extent(survey, model) for model in models])
    count = count or int(np.clip(len(survey.samples) // SAMPLES_PER_SWATH, FEWEST_SWATHS, MOST_SWATHS))
    edges = []
    for axis, (low, high) in enumerate(zip(extents.min(axis=0), extents.max(axis=0))):
        sizes = [model.size[axis] or 0 for model in models if axis == 2 or model.crs == survey.frame.crs]
        size = max(sizes, default=0) or (high - low) / count / 100 or 1.0
        # A swath holds whole cells, and its edges fall between their centres.
        cells = round((high - low) / size) + 1
        width = -(-cells // count)
        edges.append(low + size * (np.append(np.arange(0, cells, width), cells) - 0.5))
    return edges


def _to_one_unit(names: Sequence[str]) -> np.ndarray:
    """Factors that bring parts such as Ga_ppm to the coarsest unit that is named, which the unnamed share."""
    named = named_wholes(names)
    return np.array([min(named.values()) / named[name] if name in named else 1.0 for name in names])


def _extent(survey: Survey, model: BlockModel) -> np.ndarray:
    """The least and the greatest coordinates of a model's centres, in the working CRS."""
    dimension = survey.samples.dimension
    if dimension == 2 and len(model.size) == 3 and model.size[2]:
        raise InputError(f"{model.name} is 3D. Set Z_FIELD, the samples' elevation.")
    if dimension > len(model.size):
        raise InputError(f"{model.name} is 2D. Clear Z_FIELD, or set BLOCK_Z_FIELD.")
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
    return f"{model.name} does not lie where the samples are. Check the CRS of both, and their elevations."
