"""The coordinate system in which a run measures distance, and transforms to and from it."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem as Crs,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
    QgsUnitTypes,
)

from ...algorithms.data.projection import ground_lengths, look_like_degrees, suitable_projection
from ...algorithms.errors import InputError
from ...algorithms.journal import Journal
from ..compat import forget_old_transforms
from ..translation import tr

WGS84 = "EPSG:4326"
METRES = QgsUnitTypes.decodeDistanceUnit("meters")[0]  # by name, since the enum has moved
TOLERATED_STRETCH = 0.01  # of Mercator's scale, beyond which the samples are projected anew
WORRYING_STRETCH = 0.03


class Frame:
    """`crs` is the working CRS. It is invalid for a mine grid, and then nothing is ever transformed."""

    def __init__(self, layer_crs: Crs, crs: Crs, context: QgsCoordinateTransformContext) -> None:
        self.layer_crs, self.crs, self._context = layer_crs, crs, context
        forget_old_transforms()

    @property
    def units(self) -> str | None:
        return QgsUnitTypes.encodeUnit(self.crs.mapUnits()) if self.crs.isValid() else None

    def transformer(self, source: Crs, destination: Crs) -> QgsCoordinateTransform | None:
        """None when there is nothing to do. What has no CRS is taken to share the samples' own."""
        source = source if is_known(source) else self.layer_crs
        if not is_known(source) or not is_known(destination) or source == destination:
            return None
        return QgsCoordinateTransform(source, destination, self._context)

    def transform(self, points: np.ndarray, source: Crs, destination: Crs | None = None) -> np.ndarray:
        """Points (n, 2 or 3) in the destination, by default the working CRS; NaN where that fails. Z is kept."""
        transformer = self.transformer(source, self.crs if destination is None else destination)
        if transformer is None:
            return points
        result = points.copy()
        if transformer.sourceCrs().isGeographic():
            result[np.abs(points[:, 1]) > 90] = np.nan  # PROJ would fail on each of these, slowly
        known = np.isfinite(result[:, :2]).all(axis=1)
        result[known, :2] = _transformed(points[known, :2], transformer)
        return np.where(np.isfinite(result), result, np.nan)

    def ground_lengths(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The true metres of short steps between points (n, 2) of the working CRS; NaN off the Earth."""
        return ground_lengths(*(self.transform(side, self.crs, Crs(WGS84)) for side in (starts, ends)))


def choose_frame(
    points: np.ndarray, layer_crs: Crs, asked: Crs, context: QgsCoordinateTransformContext, journal: Journal
) -> Frame:
    """The frame for finite points (n, 2) of a layer: one in which their distances are true."""
    if asked.isValid() and asked.isGeographic():
        message = tr("WORKING_CRS is {crs}, which is in degrees. Choose a projected CRS, or leave it blank.")
        raise InputError(message.format(crs=describe(asked)))
    if not is_known(layer_crs):
        journal.note(_without_crs(points, asked))
        return Frame(asked, asked, context)
    frame = Frame(layer_crs, asked if asked.isValid() else layer_crs, context)
    if not len(points):
        return frame
    _check_label(points, layer_crs, journal)
    if frame.crs.isGeographic():
        frame = _reprojected(points, frame, context)
    elif is_mercator(frame.crs):
        stretch = _stretch(points, frame)
        if stretch > TOLERATED_STRETCH and not asked.isValid():
            frame = _reprojected(points, frame, context)
        if stretch > 1e-3 or "3857" in layer_crs.authid():
            journal.warn(_mercator_warning(stretch, asked if asked.isValid() else layer_crs, frame))
    stretch = _stretch(points, frame)
    if stretch > WORRYING_STRETCH:
        message = tr(
            "In {crs}, distances at the samples differ from those on the ground by up to {stretch:.0%}. Check "
            "that the layer's CRS is right, or set WORKING_CRS to a local projection."
        )
        journal.warn(message.format(crs=describe(frame.crs), stretch=stretch))
    message = tr("Distances, ranges and cell sizes are in {units}, in {crs}.")
    journal.note(
        message.format(
            units=frame.units.replace("meters", "metres") if frame.units else "", crs=describe(frame.crs)
        )
    )
    return frame


def is_known(crs: Crs) -> bool:
    """A layer without a CRS comes back from a GeoPackage with a placeholder, which QGIS takes for degrees."""
    return crs.isValid() and not crs.description().casefold().startswith("undefined ")


def crs_or_none(crs: Crs) -> Crs:
    """The CRS, or an invalid one in place of that placeholder."""
    return crs if is_known(crs) else Crs()


def metres_in_unit(crs: Crs) -> float:
    return QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), METRES)


def is_mercator(crs: Crs) -> bool:
    return not {"+proj=merc", "+proj=webmerc"}.isdisjoint(crs.toProj().split())


def warn_of_uneven_cells(name: str, crs: Crs, south: float, north: float, journal: Journal) -> None:
    """For the tools in which every cell counts the same. In degrees and in Mercator, cells shrink polewards."""
    if not (crs.isGeographic() or is_mercator(crs)):
        return
    places = np.column_stack([np.zeros(3), [south, np.clip(0, south, north), north]])
    latitudes = Frame(crs, Crs(WGS84), QgsCoordinateTransformContext()).transform(places, crs)[:, 1]
    areas = np.cos(np.radians(latitudes)) ** (1 if crs.isGeographic() else 2)
    if (loss := 1 - areas.min() / areas.max()) > WORRYING_STRETCH:
        message = tr(
            "In {crs}, some cells of {name} cover {loss:.0%} less ground than others, yet each counts the same in "
            "means and proportions. Use 'Warp (reproject)' to put it in an equal-area or local projection."
        )
        journal.warn(message.format(crs=describe(crs), name=name, loss=loss))


def describe(crs: Crs) -> str:
    return f"{crs.description()} ({crs.authid()})" if crs.authid() else crs.toProj()


def _without_crs(points: np.ndarray, asked: Crs) -> str:
    if asked.isValid():
        return tr("The layer has no CRS, so its coordinates are taken to be in {crs}.").format(
            crs=describe(asked)
        )
    note = tr("The layer has no CRS, so distances are in the units of its coordinates.")
    if len(points) and look_like_degrees(points):
        note += " " + tr(
            "If those are longitude and latitude, assign the layer a geographic CRS and run again."
        )
    return note


def _check_label(points: np.ndarray, crs: Crs, journal: Journal) -> None:
    if crs.isGeographic() and not look_like_degrees(points):
        x, y = points[np.argmax(np.abs(points) @ [1, 4])]
        message = tr(
            "The layer's CRS is {crs}, in degrees, but ({x:.10g}, {y:.10g}) is no longitude and latitude. If the "
            "coordinates are projected (UTM, say), use 'Assign projection' to give the layer its true CRS; if X "
            "and Y are swapped, load it again."
        )
        raise InputError(message.format(crs=describe(crs), x=x, y=y))
    if not crs.isGeographic() and look_like_degrees(points):
        message = tr(
            "The layer's CRS is {crs}, which is projected, but its coordinates look like degrees of longitude and "
            "latitude. If they are, distances are wrong: use 'Assign projection' to give it a geographic CRS."
        )
        journal.warn(message.format(crs=describe(crs)))


def _mercator_warning(stretch: float, mercator: Crs, frame: Frame) -> str:
    message = tr(
        "{crs} is a Mercator projection, like Web Mercator, and stretches distances here by {stretch:.1%}."
    )
    remedy = (
        tr("For true distances, set WORKING_CRS to a local projection.")
        if frame.crs == mercator
        else tr("The work was done in {crs} instead.").format(crs=describe(frame.crs))
    )
    return f"{message.format(crs=describe(mercator), stretch=stretch)} {remedy}"


def _reprojected(points: np.ndarray, frame: Frame, context: QgsCoordinateTransformContext) -> Frame:
    degrees = frame.transform(points, frame.layer_crs, Crs(WGS84))
    degrees = degrees[np.isfinite(degrees).all(axis=1)]
    if not len(degrees):
        message = tr(
            "The samples cannot be placed on the Earth from {crs}. Set WORKING_CRS to a projected CRS."
        )
        raise InputError(message.format(crs=describe(frame.layer_crs)))
    definition = suitable_projection(*degrees.T)
    crs = Crs(definition) if definition.startswith("EPSG") else Crs.fromProj(definition)
    return Frame(frame.layer_crs, crs, context)


def _stretch(points: np.ndarray, frame: Frame) -> float:
    """The largest relative error of a short step, east or north, at the outermost points."""
    outermost = frame.transform(points[[*points.argmin(axis=0), *points.argmax(axis=0)]], frame.layer_crs)
    starts, ends = np.repeat(outermost, 2, axis=0), (outermost[:, None] + 10 * np.eye(2)).reshape(-1, 2)
    ground = frame.ground_lengths(starts, ends)
    return float(np.abs(10 * metres_in_unit(frame.crs) / ground[ground > 0] - 1).max(initial=0.0))


def _transformed(points: np.ndarray, transformer: QgsCoordinateTransform) -> np.ndarray:
    # A line string carries all the points through one call.
    line = QgsLineString(points[:, 0].tolist(), points[:, 1].tolist())
    try:
        line.transform(transformer)
    except QgsCsException:
        if len(points) == 1:
            return np.full((1, 2), np.nan)
        return np.vstack([_transformed(half, transformer) for half in np.array_split(points, 2)])
    return np.frombuffer(bytes(line.asWkb()), offset=9).reshape(-1, 2)
