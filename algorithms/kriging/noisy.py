"""Kriging of noisy samples: the nugget taken as noise, and an error that is stated for each sample."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..methods.method import Fitted, Wrapper
from ..methods.wrapped import Wrapped
from ..results.maps import Maps, Results
from ..results.tables import Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.samples import same_place_tolerance
from ..samples.stated_errors import advise_on_errors
from ..samples.survey import Source, Survey
from ..space.tiles import Estimator, Tile
from ..targets.targets import GridTargets, Targets

VISIBLE = 0.1  # a spike's height, in standard deviations of the samples
PROBES = 1000
FILTERED = (
    "The nugget is taken as noise (FILTER_NUGGET). The map need not pass through the samples, and its variance is "
    "that of the value without the noise."
)
STATED = (
    "Each sample counts by its standard error in {field} (ERROR_FIELD). The model, the map and its variance are "
    "those of the true values, so the model lies below the samples' variogram by about {mean:.4g}."
)
VALIDATED = "Any validation compares with noisy samples, so its errors and variances include their noise."


def without_nugget(estimator: Estimator, tile: Tile) -> Results:
    """Any block averages the nugget away. One of no size does only that."""
    return estimator(
        tile if tile.block is not None else replace(tile, block=np.zeros((1, tile.points.shape[1])))
    )


def of_measurements(estimator: Estimator, filters: bool, tile: Tile) -> Results:
    """The map's estimates, with the variance of their difference from samples taken there."""
    results = estimator(tile)
    variances = {key: results[key] for key in results if key.endswith("variance")}
    errors = 0.0 if tile.errors is None else tile.errors
    results = without_nugget(estimator, tile) if filters else results
    return {**results, **{key: variance + errors for key, variance in variances.items()}}


@dataclass(frozen=True)
class Noisy(Wrapper):
    """The errors travel with the survey, and the wrapped method puts them in its kriging system."""

    filter_nugget: bool = False
    error_field: str | None = None

    def read(self, source: Source, journal: Journal) -> Survey:
        if not (field := self.error_field):
            return super().read(source, journal)
        if field == source.only_field():
            raise InputError(f"FIELD and ERROR_FIELD are both {field}. Clear ERROR_FIELD.")
        survey = super().read(replace(source, error_field=field), journal)
        advise_on_errors(field, survey.coordinates, survey.values, np.asarray(survey.errors), journal)
        return survey

    def fit(self, survey: Survey, journal: Journal) -> Fitted:
        inner = super().fit(survey, journal)
        if self.filter_nugget:
            journal.note(FILTERED)
        if survey.errors is not None:
            journal.note(STATED.format(field=self.error_field, mean=survey.errors.mean()))
        if self.filter_nugget or survey.errors is not None:
            journal.note(VALIDATED)
        return NoisyFit(self, inner, partial(without_nugget, inner.estimator) if self.filter_nugget else None)


class NoisyFit(Wrapped):
    method: Noisy

    def maps(self, targets: Targets, wanted: Wanted, journal: Journal) -> Maps:
        maps = super().maps(targets, wanted, journal)
        if self.method.filter_nugget:
            return replace(maps, estimator=partial(without_nugget, maps.estimator))
        if targets.grid and targets.grid.block is None:
            self._advise_on_spikes(targets.grid, journal)
        return maps

    @property
    def checker(self) -> Estimator:
        return partial(of_measurements, self.inner.checker, self.method.filter_nugget)

    def _advise_on_spikes(self, cells: GridTargets, journal: Journal) -> None:
        """Kriging returns a sample's own value at its place, and a smoothed one just beside it."""
        centred = _on_centres(self.survey, cells)
        if not 0 < len(centred) <= cells.grid.cell_count / 2:  # where most cells are samples, none stands out
            return
        sites = self.survey.sites.take(centred[:: 1 + len(centred) // PROBES])
        heights = np.abs(
            self.estimator(sites)["estimate"] - without_nugget(self.estimator, sites)["estimate"]
        )
        if (heights > VISIBLE * self.survey.values.std()).any():
            journal.warn(
                f"{len(centred):,} of the cells' centres fall on samples, and take on their nugget. They stand out "
                f"from the cells around as spikes, by up to {np.nanmax(heights):.3g}. Set FILTER_NUGGET to remove them."
            )


def _on_centres(survey: Survey, cells: GridTargets) -> np.ndarray:
    """The numbers of the samples that stand at the centre of a cell that is mapped."""
    grid, points = cells.grid, survey.frame.transform(survey.coordinates, survey.frame.crs, cells.crs)
    axes = [(grid.west, grid.cell_x, grid.columns), (grid.north, -grid.cell_y, grid.rows)]
    axes += [(grid.levels.bottom, grid.levels.height, grid.levels.count)] if grid.levels else []
    found, tolerance = np.arange(len(points)), same_place_tolerance(points)
    for axis, (start, size, count) in enumerate(axes):
        along = points[found, axis] - start
        cell = np.floor(along / size)
        found = found[(np.abs(along - (cell + 0.5) * size) <= tolerance) & (cell >= 0) & (cell < count)]
    return found[cells.mask.contains(points[found])] if cells.mask and len(found) else found
