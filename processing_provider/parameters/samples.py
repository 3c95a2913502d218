"""The Samples group: a point layer and its fields, read into the core's Samples."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from qgis.core import QgsProcessingParameterCrs

from ...algorithms.data import lab_cells
from ...algorithms.data.assays import AssayRules, BelowDetection, Negatives, apply_rules, read_assays
from ...algorithms.data.field_kinds import refuse_non_numbers
from ...algorithms.data.samples import Duplicates, Samples, prepare_samples, refuse_constant
from ...algorithms.errors import InputError
from ...algorithms.validation.advice import advise_on_locations
from ..inputs.frame import Frame, choose_frame
from ..inputs.point_rows import PointRows
from ..run import Run
from ..translation import tr
from . import kinds

ROW_NUMBERS = ("fid", "ogc_fid", "objectid", "id")
NEEDS_3D = tr("set Z_FIELD to work in 3D.")  # why a setting is ignored


@dataclass(frozen=True)
class Survey:
    """Samples in the working CRS, with the layer's rows that they came from."""

    samples: Samples
    frame: Frame
    rows: PointRows

    @property
    def name(self) -> str:
        return self.samples.names[0]

    @property
    def coordinates(self) -> np.ndarray:
        return self.samples.coordinates

    @property
    def values(self) -> np.ndarray:
        """The first variable's values."""
        return self.samples.values[:, 0]

    def take(self, keep: np.ndarray) -> Survey:
        """Only the samples that are flagged."""
        return Survey(self.samples.take(keep), self.frame, self.rows)

    def with_values(self, values: np.ndarray, names: Sequence[str] = ()) -> Survey:
        """Other values (samples, variables) at the same places, by default under the same names."""
        return replace(
            self, samples=replace(self.samples, values=values, names=tuple(names or self.samples.names))
        )

    def labels(self, field: str) -> np.ndarray:
        """Each sample's text in one of the label fields that were read; None where it is blank."""
        cells = self.rows.cells[field]
        texts = [None if cells[row] is None else str(cells[row]).strip() or None for row in self.samples.rows]
        return np.array(texts, dtype=object)


def declare(*fields: kinds.Parameter) -> list[kinds.Parameter]:
    """The group's parameters. A tool passes its own field parameters if FIELD is not what it needs."""
    field_help = tr("The variable. A text field may hold numbers such as 1,5 or <0.5.")
    crs_help = tr(
        "The projected CRS in which distances are measured and rasters are made. Blank: the layer's own, or for "
        "longitude and latitude a suitable one in metres."
    )
    return [
        kinds.layer("INPUT", tr("Samples"), tr("A point layer of samples."), required=True),
        *(fields or [kinds.field("FIELD", tr("Field"), field_help, required=True)]),
        kinds.field(
            "Z_FIELD",
            tr("Elevation field, for 3D"),
            tr("Makes the run 3D. Use the same units as for X and Y."),
        ),
        *kinds.advanced(
            kinds.choice(
                "BELOW_DETECTION",
                tr("Values below the detection limit"),
                tr("What a value such as <0.5 counts as."),
                [tr("Half the limit"), tr("The limit"), tr("Skip the sample")],
            ),
            kinds.flag(
                "ND_BELOW_DETECTION",
                tr("ND means below detection"),
                tr("Otherwise ND is a missing value. The limit is the field's lowest."),
            ),
            kinds.choice(
                "NEGATIVES",
                tr("Negative values"),
                tr("Some laboratories write -0.5 for <0.5."),
                [tr("Keep them"), tr("They mean below detection"), tr("Skip the sample")],
            ),
            kinds.number(
                "MISSING_VALUE", tr("Missing-value code"), tr("A number that means no value, such as -999.")
            ),
            kinds.choice(
                "DUPLICATES",
                tr("Samples at one location"),
                tr("Kriging needs one value for each location."),
                [
                    tr("Their mean"),
                    tr("The first"),
                    tr("The highest"),
                    tr("The lowest"),
                    tr("Stop with an error"),
                ],
            ),
            kinds.described(
                QgsProcessingParameterCrs("WORKING_CRS", tr("Working CRS"), optional=True), crs_help
            ),
        ),
    ]


def declare_rows(*fields: kinds.Parameter) -> list[kinds.Parameter]:
    """For a tool that takes each row by itself, wherever it lies."""
    return [each for each in declare(*fields) if each.name() not in ("Z_FIELD", "DUPLICATES", "WORKING_CRS")]


def read(run: Run, fields: Sequence[str] = (), labels: Sequence[str | None] = ()) -> Survey:
    """The samples of `fields` (by default FIELD). The `labels` fields are read too, into Survey.rows."""
    fields = fields or [run.required_text("FIELD")]
    rows = read_input(run, [*fields, *labels])
    with run.journal.gathering(fields):
        columns = {field: read_values(run, rows, field) for field in fields}
    survey = locate(run, rows, columns)
    refuse_constant(survey.samples)
    return survey


def read_input(run: Run, fields: Sequence[str | None]) -> PointRows:
    """INPUT's rows, with those of the fields that are not blank, and Z_FIELD."""
    return read_rows(run, "INPUT", list(dict.fromkeys(filter(None, [*fields, run.text("Z_FIELD")]))))


def read_values(run: Run, rows: PointRows, field: str) -> np.ndarray:
    """A column of assays, under the group's rules."""
    return apply_rules(read_cells(run, rows, field), field, read_rules(run), run.journal)


def read_cells(run: Run, rows: PointRows, field: str) -> lab_cells.LabCells:
    """Each row's number and censoring flag, before any rule. A censored row's number is its limit."""
    # A dialog opens on a layer's first field, and row numbers make a smooth, plausible map.
    if field.lower() in ROW_NUMBERS:
        message = tr("{field} looks like the rows' numbers, not a measurement. Check the field you chose.")
        run.journal.warn(message.format(field=field))
    refuse_non_numbers(rows.cells[field], field)
    return lab_cells.read_cells(rows.cells[field], field, run.journal)


def read_rules(run: Run) -> AssayRules:
    return AssayRules(
        below_detection=BelowDetection(run.choice("BELOW_DETECTION")),
        negatives=Negatives(run.choice("NEGATIVES")),
        missing_value=run.number("MISSING_VALUE"),
        nd_is_below_detection=run.flag("ND_BELOW_DETECTION"),
    )


def locate(run: Run, rows: PointRows, columns: Mapping[str, np.ndarray]) -> Survey:
    """The survey of any columns of numbers that were made from INPUT's rows."""
    points = rows.points[:, :2]
    if z_field := run.text("Z_FIELD"):
        points = np.column_stack([points, read_measurements(run, rows, z_field)])
    # Rows that will be skipped must not sway the choice of projection.
    used = np.isfinite(points).all(axis=1) & np.isfinite(list(columns.values())).any(axis=0)
    asked = run.crs("WORKING_CRS")
    frame = choose_frame(
        points[used, :2], rows.source.sourceCrs(), asked, run.context.transformContext(), run.journal
    )
    points = points.copy()
    points[used] = frame.transform(points[used], frame.layer_crs)
    duplicates, tell_apart = (
        Duplicates(run.choice("DUPLICATES")),
        partial(rows.tell_apart, journal=run.journal),
    )
    samples = prepare_samples(points, columns, duplicates, run.journal, tell_apart)
    advise_on_locations(samples.coordinates, run.journal)
    return Survey(samples, frame, rows)


def read_rows(run: Run, name: str, fields: Sequence[str]) -> PointRows:
    source = run.source(name)
    if source is None:
        raise InputError(tr("{name} is blank. Choose a point layer.").format(name=name))
    return PointRows(name, source, fields, run.journal)


def read_measurements(run: Run, rows: PointRows, field: str) -> np.ndarray:
    """A column that is no assay, such as elevation: only the missing-value code applies to it."""
    rules = AssayRules(missing_value=run.number("MISSING_VALUE"), is_assay=False)
    return read_assays(rows.cells[field], field, rules, run.journal)
