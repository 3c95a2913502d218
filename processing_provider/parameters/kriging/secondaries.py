"""The Secondaries group: further variables from INPUT, from another layer and from rasters, in one table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ....algorithms.data.samples import Duplicates, Samples, prepare_samples, refuse_constant
from ....algorithms.data.targets import Tile
from ....algorithms.errors import InputError
from ....algorithms.kriging.cokriging import Variables
from ....algorithms.variography.experimental.lags import sample_spacing
from ...inputs.raster_source import RasterSource
from ...run import Run
from ...translation import tr
from .. import drift, kinds, samples
from ..covariates import Covariates
from ..samples import Survey

# Coordinates are rounded when they change CRS. Within this share of the spacing, two layers share a site.
SAME_SITE = 0.01


@dataclass(frozen=True)
class Table:
    """`survey` has the sites at which the first variable is known, and `covariates` are read at the targets.

    `companions` gives each site the sample of `survey` with which cross-validation leaves it out, or -1.
    """

    survey: Survey
    variables: Variables
    names: list[str]
    covariates: Covariates
    as_targets: np.ndarray | None  # the covariates at the survey's own sites
    companions: np.ndarray

    @property
    def samples(self) -> Samples:
        coordinates = self.variables.coordinates
        return Samples(coordinates, self.variables.values, tuple(self.names), np.arange(len(coordinates)))


def declare() -> list[kinds.Parameter]:
    layer = "SECONDARY_LAYER"
    return [
        kinds.layer(
            layer,
            tr("Secondary samples"),
            tr("Another point layer, at the same or other sites, in any CRS."),
        ),
        kinds.fields(
            "SECONDARY_LAYER_FIELDS",
            tr("Fields of the secondary samples"),
            tr("Its variables. A name that is already in use gets a number, as in 'Zn 2'."),
            layer,
        ),
        kinds.rasters(
            "SECONDARY_RASTERS",
            tr("Secondary rasters (collocated)"),
            tr("Each band is a variable, read at the samples and at every target: collocated cokriging."),
        ),
        *kinds.advanced(
            kinds.field(
                "SECONDARY_Z_FIELD",
                tr("Elevation field of the secondary samples"),
                tr("For 3D. Blank: the field named like the elevation field of the samples."),
                layer,
            )
        ),
    ]


def read(run: Run, fields: Sequence[str], group_field: str | None = None) -> Table:
    """The table of INPUT's `fields`, SECONDARY_LAYER's and the rasters, at the sites where the drift is known."""
    given = drift.read(run, samples.read(run, fields, [group_field, *run.fields("DRIFT_FIELDS")]))
    survey, external = given.survey, given.at_samples
    coordinates, values, names = survey.coordinates, survey.samples.values, list(fields)
    labels = _labels(survey, group_field)
    if other := _read_layer(run, survey, given.covariates.fields, group_field):
        other, its_drift = _within_drift(run, other, given.covariates)
        sites = _sites_of(run, other.coordinates, coordinates)
        new = sites >= len(coordinates)
        added = np.full((len(coordinates) + new.sum(), other.samples.values.shape[1]), np.nan)
        added[sites] = other.samples.values
        values = np.hstack([np.vstack([values, np.full((new.sum(), len(names)), np.nan)]), added])
        coordinates, names = np.vstack([coordinates, other.coordinates[new]]), [*names, *other.samples.names]
        labels = np.append(labels, _labels(other, group_field)[new])
        if external is not None and its_drift is not None:
            external = np.vstack([external, its_drift[new]])
    rasters = Covariates(survey.frame, [RasterSource(layer) for layer in run.rasters("SECONDARY_RASTERS")])
    known, covariates = np.isfinite(survey.values), [] if given.as_targets is None else [given.as_targets]
    if rasters:
        values = np.hstack([values, _read_rasters(rasters, coordinates)])
        covariates.insert(0, values[: len(known), len(names) :])
    table = Table(
        survey.take(known),
        Variables(coordinates, values, len(rasters), given.degree, external),
        _distinct([*names, *rasters.names]),
        replace(given.covariates, rasters=[*rasters.rasters, *given.covariates.rasters]),
        np.hstack(covariates)[known] if covariates else None,
        _companions(np.isfinite(values[:, 0]), labels),
    )
    refuse_constant(table.samples)
    counts = ", ".join(f"{name} at {n:,}" for name, n in zip(table.names, np.isfinite(values).sum(axis=0)))
    run.journal.note(tr("Of {total:,} sites: {counts}.").format(total=len(values), counts=counts))
    return table


def _read_layer(
    run: Run, survey: Survey, drift_fields: Sequence[str], group_field: str | None
) -> Survey | None:
    source = run.source("SECONDARY_LAYER")
    if source is None and not run.given("SECONDARY_LAYER_FIELDS"):
        return None
    fields = run.fields("SECONDARY_LAYER_FIELDS")
    if source is None or not fields:
        raise InputError(tr("SECONDARY_LAYER and SECONDARY_LAYER_FIELDS go together. Set both, or neither."))
    z_field = run.text("Z_FIELD") and (run.text("SECONDARY_Z_FIELD") or run.text("Z_FIELD"))
    if not z_field:
        run.ignore(["SECONDARY_Z_FIELD"], samples.NEEDS_3D)
    if group_field and source.fields().lookupField(group_field) < 0:
        message = tr(
            "SECONDARY_LAYER has no field '{field}', so cross-validation keeps its samples within a group that "
            "is left out, except at that group's own sites. If they come from the same holes, add the field."
        )
        run.journal.warn(message.format(field=group_field))
        group_field = None
    needed = dict.fromkeys(filter(None, [*fields, *drift_fields, z_field, group_field]))
    rows = samples.read_rows(run, "SECONDARY_LAYER", list(needed))
    points = survey.frame.transform(rows.points[:, :2], source.sourceCrs())
    if z_field:
        points = np.column_stack([points, samples.read_measurements(run, rows, z_field)])
    with run.journal.gathering(fields):
        columns = {field: samples.read_values(run, rows, field) for field in fields}
    located = prepare_samples(points, columns, Duplicates(run.choice("DUPLICATES")), run.journal)
    return Survey(located, survey.frame, rows)


def _within_drift(run: Run, other: Survey, covariates: Covariates) -> tuple[Survey, np.ndarray | None]:
    values = covariates.at_samples(run, other)
    if values is None:
        return other, None
    known = np.isfinite(values).all(axis=1)
    if not known.all():
        message = tr(
            "{count:,} of {total:,} samples of SECONDARY_LAYER were left out: they have no drift value."
        )
        run.journal.warn(message.format(count=(~known).sum(), total=len(known)))
    return other.take(known), values[known]


def _sites_of(run: Run, points: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """Each point's site: the one that it stands on, or else a new number after them."""
    distances, nearest = cKDTree(sites).query(points)
    if distances.min(initial=np.inf) > np.linalg.norm(np.ptp(sites, axis=0)):
        raise InputError(
            tr("No usable sample of SECONDARY_LAYER lies near the samples. Check the CRS of both layers.")
        )
    closest_first = np.argsort(distances, kind="stable")
    shared = np.zeros(len(points), dtype=bool)
    shared[closest_first[np.unique(nearest[closest_first], return_index=True)[1]]] = True
    shared &= distances <= SAME_SITE * sample_spacing(sites)
    message = tr("{count:,} of {total:,} samples of SECONDARY_LAYER stand on a site of INPUT.")
    run.journal.note(message.format(count=shared.sum(), total=len(points)))
    return np.where(shared, nearest, len(sites) + np.cumsum(~shared) - 1)


def _read_rasters(rasters: Covariates, coordinates: np.ndarray) -> np.ndarray:
    values = np.array(rasters.attach(Tile(coordinates)).covariates)
    for name, column in zip(rasters.names, values.T):
        if np.isnan(column).all():
            message = tr("The secondary raster {name} has no value at the samples. Check its extent and CRS.")
            raise InputError(message.format(name=name))
    return values


def _labels(survey: Survey, field: str | None) -> np.ndarray:
    return (
        survey.labels(field) if field and field in survey.rows.cells else np.full(len(survey.samples), None)
    )


def _companions(is_sample: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A sample is its own companion, and any other site has a sample of its group."""
    members = {label: number for number, label in enumerate(labels[is_sample]) if label is not None}
    return np.where(is_sample, np.cumsum(is_sample) - 1, [members.get(label, -1) for label in labels])


def _distinct(names: Sequence[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        candidates = (name, *(f"{name} {number}" for number in range(2, len(names) + 2)))
        distinct.append(next(candidate for candidate in candidates if candidate not in distinct))
    return distinct
