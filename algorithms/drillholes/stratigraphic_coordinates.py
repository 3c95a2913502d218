"""Gives points their height within a layer, or brings them back from it to true elevations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..methods.analysis import Analysis, Result
from ..notation import settings
from ..results.colours import Ramp
from ..results.tables import Table, Wanted
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.rows import Rows
from ..samples.survey import Source
from .stratigraphy import Contacts, Correlation, Flattening, Seam, mean_thickness

ON_CONTACT = 1e-3  # a raster of 32-bit elevations is no more exact than this


@dataclass(frozen=True)
class StratigraphicCoordinates(Analysis):
    source: Source = Source()
    method: Correlation = Correlation.PROPORTIONAL
    contacts: Contacts = Contacts()
    inverse: bool = False
    mean_thickness: float | None = settings.length()
    keep_outside: bool = False

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        rows = self.source.rows
        if self.inverse:
            self._refuse_namesakes(rows)
        seam = self.contacts.read(self.source, self.method, self.inverse, journal)
        thickness = self._thickness(seam, journal) if self.method is Correlation.PROPORTIONAL else np.nan
        flattening = Flattening(self.method, seam.top, seam.base, thickness)
        elevation = flattening.elevation(seam.z) if self.inverse else seam.z
        valid = self._valid(seam, flattening, elevation, journal)
        table = (_restored if self.inverse else _flattened)(rows, flattening, elevation, valid)
        return Result(table.title, {"OUTPUT": table, "OUTPUT_MEAN_THICKNESS": thickness})

    def _refuse_namesakes(self, rows: Rows) -> None:
        """Where a name was taken, flattening wrote `top_2`, and `top` is something else."""
        names, contacts = {name.casefold(): name for name in rows.names}, self.contacts
        for name, id, is_settled in (
            ("strat_z", "Z_FIELD", self.source.z_field),
            ("top", "TOP_FIELD", contacts.top_field or contacts.top_surface),
            ("base", "BASE_FIELD", contacts.base_field or contacts.base_surface),
            ("mean_thick", "MEAN_THICKNESS", self.mean_thickness),
        ):
            if name in names and (second := names.get(f"{name}_2")) and not is_settled:
                raise InputError(
                    f"The layer has both {names[name]} and {second}. Set {id} to say which to undo with."
                )

    def _thickness(self, seam: Seam, journal: Journal) -> float:
        thickness = self.mean_thickness or seam.stored_thickness
        if not thickness and self.inverse:
            raise InputError(
                "To undo the proportional method, set MEAN_THICKNESS to the samples' value of the field mean_thick."
            )
        thickness = thickness or mean_thickness(seam.top - seam.base, seam.holes)
        if thickness > 0:
            journal.note(
                f"Stratigraphic heights run from 0 at the base to the mean thickness, {thickness:.10g}, at the top."
            )
        return thickness

    def _valid(
        self, seam: Seam, flattening: Flattening, elevation: np.ndarray, journal: Journal
    ) -> np.ndarray:
        """The rows that get a value. Each of the others is counted under the first reason that applies."""
        outside = (elevation > seam.top + ON_CONTACT) | (elevation < seam.base - ON_CONTACT)
        in_gap = np.isnan(flattening.datum + flattening.stretch)
        reasons = [
            (np.isnan(seam.z), "have no elevation", journal.warn),
            (~seam.in_domain, "are not in the DOMAIN", journal.note),
            (seam.top <= seam.base, "lie where the top is not above the base", journal.warn),
            (in_gap, "lie where a surface has no value", journal.warn),
            (outside & (not self.keep_outside), "lie outside the layer (see KEEP_OUTSIDE)", journal.warn),
        ]
        valid, said = np.ones(len(elevation), dtype=bool), []
        for found, reason, say in reasons:
            if count := np.count_nonzero(valid & found):
                said.append(f"{count:,} of {len(valid):,} points {reason}, and get no value.")
                say(said[-1])
            valid &= ~found
        if not valid.any():
            advice = "Check the surfaces, their order and CRS, and the elevations."
            raise InputError(" ".join(["No point lies in the layer.", advice, *said]))
        return valid


def _flattened(rows: Rows, flattening: Flattening, elevation: np.ndarray, valid: np.ndarray) -> Table:
    columns = {
        "strat_z": np.where(valid, flattening.height(elevation), np.nan),
        "true_z": elevation,
        "top": flattening.top,
        "base": flattening.base,
        "thickness": flattening.top - flattening.base,
        "mean_thick": np.full(len(valid), flattening.mean_thickness),
    }
    columns = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    return Table("Stratigraphic coordinates", columns, rows, colouring=("strat_z", Ramp.VALUE))


def _restored(rows: Rows, flattening: Flattening, elevation: np.ndarray, valid: np.ndarray) -> Table:
    """The rows as points at their true elevations. Those that have none lose their point."""
    true_z, z_scale = np.where(valid, [elevation, flattening.stretch], np.nan)
    points = np.column_stack([rows.points[:, :2], true_z])
    columns = {"true_z": true_z, "z_scale": z_scale}
    return Table("At true elevations", columns, rows, points=points, crs=rows.crs)
