"""jazida:stratigraphiccoordinates"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import QgsFeature, QgsProcessingOutputNumber

from ....algorithms.data.drillholes.stratigraphy import Flattening, Method, mean_thickness
from ....algorithms.errors import InputError
from ... import compat
from ...outputs.layers import LayerWriter, point_features, write_rows
from ...outputs.styles import Ramp
from ...parameters import kinds
from ...parameters.data import contacts
from ...parameters.data.contacts import LayerRows
from ...run import Run
from ...tool import Tool
from ...translation import tr

ON_CONTACT = 1e-3  # a raster of 32-bit elevations is no more exact than this


class StratigraphicCoordinatesTool(Tool):
    NAME = "stratigraphiccoordinates"
    TITLE = tr("Stratigraphic coordinates")
    TAGS = tr(
        "flatten, unfold, unwrinkle, stratigraphy, seam, layer, bauxite, laterite, top, base, drillhole"
    )
    HELP = (
        tr(
            "In a seam or a weathering profile, grades follow the layer rather than the elevation. This tool adds "
            "'strat_z', the height within the layer. Use it as the elevation field for variograms and kriging."
        ),
        tr(
            "The top and base come from rasters, from fields, or else from each hole's own contacts. To bring a "
            "block model back to true elevations, run the tool on its points with 'Undo', the same method and "
            "mean thickness, and rasters of the surfaces. Kriging the 'top' and 'base' fields makes those."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        methods = [
            tr("Proportional between top and base"),
            tr("Distance from the top"),
            tr("Distance from the base"),
        ]
        method_help = tr(
            "Proportional suits a layer that swells and thins as a whole. Measure from the top if the base is "
            "irregular, and from the base if the top is eroded."
        )
        z_help = tr("Blank: the field z (to undo, strat_z), or else the points' own Z.")
        thickness_help = tr(
            "For the proportional method. Blank: the mean over the holes; to undo, the field mean_thick."
        )
        outside_help = tr("Otherwise points above the top or below the base get no value.")
        return [
            kinds.layer("INPUT", tr("Points"), tr("Composites, samples or a block model."), required=True),
            kinds.field("Z_FIELD", tr("Elevation field"), z_help),
            kinds.choice("METHOD", tr("Method"), method_help, methods),
            *contacts.declare(),
            kinds.flag(
                "INVERSE",
                tr("Turn heights back into elevations"),
                tr("Turn stratigraphic heights back into elevations."),
            ),
            kinds.length("MEAN_THICKNESS", tr("Mean thickness"), thickness_help),
            *kinds.advanced(
                kinds.flag("KEEP_OUTSIDE", tr("Also transform points outside the layer"), outside_help)
            ),
            kinds.layer_output(
                "OUTPUT",
                tr("Transformed points"),
                tr("Every row, with 'strat_z' and 'true_z'."),
                by_default=True,
            ),
            QgsProcessingOutputNumber("OUTPUT_MEAN_THICKNESS", tr("Mean thickness used")),
        ]

    def execute(self, run: Run) -> None:
        method, inverse = Method(run.choice("METHOD")), run.flag("INVERSE")
        layer = contacts.read(run, method, inverse)
        thickness = _mean_thickness(run, layer, inverse) if method is Method.PROPORTIONAL else np.nan
        run.results["OUTPUT_MEAN_THICKNESS"] = None if np.isnan(thickness) else thickness
        flattening = Flattening(method, layer.top, layer.base, thickness)
        elevation = flattening.elevation(layer.z) if inverse else layer.z
        valid = _valid(run, layer, flattening, elevation)
        if not run.wants("OUTPUT"):
            return
        if inverse:
            columns = {"true_z": elevation, "z_scale": flattening.stretch}
            _write_moved(run, layer, {name: np.where(valid, each, np.nan) for name, each in columns.items()})
            return
        columns = {
            "strat_z": np.where(valid, flattening.height(layer.z), np.nan),
            "true_z": layer.z,
            "top": layer.top,
            "base": layer.base,
            "thickness": layer.top - layer.base,
            "mean_thick": np.full(len(valid), thickness),
        }
        columns = {name: values for name, values in columns.items() if np.isfinite(values).any()}
        title = tr("Stratigraphic coordinates")
        write_rows(run, "OUTPUT", title, layer.rows, columns, colouring=("strat_z", Ramp.VALUE))


def _mean_thickness(run: Run, layer: LayerRows, inverse: bool) -> float:
    thickness = run.length("MEAN_THICKNESS") or layer.stored_thickness
    if not thickness and inverse:
        raise InputError(
            tr(
                "To undo the proportional method, set MEAN_THICKNESS to the samples' value of the field mean_thick."
            )
        )
    thickness = thickness or mean_thickness(layer.top - layer.base, layer.holes)
    if thickness > 0:
        message = tr(
            "Stratigraphic heights run from 0 at the base to the mean thickness, {thickness:.10g}, at the top."
        )
        run.journal.note(message.format(thickness=thickness))
    return thickness


def _valid(run: Run, layer: LayerRows, flattening: Flattening, elevation: np.ndarray) -> np.ndarray:
    """The rows that get a value. Each of the others is counted under the first reason that applies."""
    outside = (elevation > layer.top + ON_CONTACT) | (elevation < layer.base - ON_CONTACT)
    reasons = [
        (np.isnan(layer.z), tr("have no elevation"), run.journal.warn),
        (~layer.in_domain, tr("are not in the DOMAIN"), run.journal.note),
        (layer.top <= layer.base, tr("lie where the top is not above the base"), run.journal.warn),
        (
            np.isnan(flattening.datum + flattening.stretch),
            tr("lie where a surface has no value"),
            run.journal.warn,
        ),
        (
            outside & (not run.flag("KEEP_OUTSIDE")),
            tr("lie outside the layer (see KEEP_OUTSIDE)"),
            run.journal.warn,
        ),
    ]
    valid, said = np.ones(len(elevation), dtype=bool), []
    for found, reason, say in reasons:
        if count := np.count_nonzero(valid & found):
            message = tr("{count:,} of {total:,} points {reason}, and get no value.")
            said.append(message.format(count=count, total=len(valid), reason=reason))
            say(said[-1])
        valid &= ~found
    if not valid.any():
        opening = tr(
            "No point lies in the layer. Check the surfaces, their order and CRS, and the elevations."
        )
        raise InputError(" ".join([opening, *said]))
    return valid


def _write_moved(run: Run, layer: LayerRows, columns: dict[str, np.ndarray]) -> None:
    """The rows as points at their true elevations. Those that have none lose their point."""
    rows = layer.rows

    def moved() -> Iterator[QgsFeature]:
        points = np.column_stack([rows.points[:, :2], columns["true_z"]])
        for feature, point, known in zip(
            rows.features(run.journal), point_features(points), np.isfinite(points).all(axis=1)
        ):
            feature.setGeometry((point if known else QgsFeature()).geometry())
            yield feature

    crs, fields, title = rows.source.sourceCrs(), rows.source.fields(), tr("At true elevations")
    with LayerWriter(run, "OUTPUT", title, columns, compat.POINT_Z, crs, fields, keyed=rows.keyed) as writer:
        writer.write(moved(), columns)
