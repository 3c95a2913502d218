"""jazida:importsamples"""

from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem as Crs,
    QgsProcessingOutputNumber,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
)

from ....algorithms.data.assays import Negatives
from ....algorithms.data.numbers import COMMA, POINT
from ....algorithms.data.projection import look_like_degrees
from ....algorithms.data.tables.importing import SampleTable, import_table
from ....algorithms.data.tables.settings import Settings
from ....algorithms.errors import InputError
from ... import compat
from ...inputs.frame import WGS84, Frame, describe
from ...outputs.layers import LayerWriter, point_features
from ...outputs.reports.imported import write_report
from ...parameters import kinds
from ...run import Run
from ...tool import Tool
from ...translation import tr

MARGIN = 3.0  # degrees beyond a CRS's area of use, as when a survey stays in one UTM zone across its edge


class ImportSamplesTool(Tool):
    NAME = "importsamples"
    TITLE = tr("Import samples")
    TAGS = tr(
        "import, CSV, TSV, Excel, XLSX, ODS, GSLIB, laboratory, assays, detection limit, censored, table"
    )
    HELP = (
        tr(
            "Makes a point layer from a laboratory's or a survey's table, as it is: CSV, TSV, XLSX, ODS or GSLIB. "
            "It finds the header, the coordinates, the separator and the decimal mark, and reports each decision."
        ),
        tr(
            "Elements become numeric fields. Where Cu was '<0.5', Cu holds 0.25 and Cu_lim holds '<0.5'. Keep the "
            "two together, and the other tools will know which values were censored."
        ),
        tr(
            "A sample's rows for several laboratory methods become one point. Methods are not mixed: Cu holds the "
            "one with the most detected values, and Cu_2 the next. The report says which is which."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        files = tr("Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.ods *.dat *.gslib *.out);;All files (*.*)")
        axis_help = tr("The column's name. Blank: found by its usual English, Portuguese or Spanish name.")
        crs_help = tr(
            "That of the file's coordinates. Blank: WGS 84 for longitude and latitude, or else none."
        )
        units = kinds.flag(
            "UNITS_IN_NAMES",
            tr("Add units to the fields' names"),
            tr("Under a row of units, Cu becomes 'Cu ppm', so that other tools know it. Off in scripts."),
        )
        units.setGuiDefaultValueOverride(True)
        return [
            kinds.described(
                QgsProcessingParameterFile("INPUT", tr("Table of samples"), fileFilter=files),
                tr("A text file or a workbook, with a header and two columns of coordinates."),
            ),
            kinds.text("X_FIELD", tr("Column of easting or longitude"), axis_help),
            kinds.text("Y_FIELD", tr("Column of northing or latitude"), axis_help),
            kinds.described(QgsProcessingParameterCrs("CRS", tr("CRS"), optional=True), crs_help),
            kinds.text(
                "SHEET",
                tr("Sheet of the workbook"),
                tr("Its name or number. Blank: the one that has coordinates."),
            ),
            *kinds.advanced(
                kinds.choice(
                    "DECIMAL_MARK",
                    tr("Decimal mark"),
                    tr("Settles a column of numbers such as 1,234, which can be read in two ways."),
                    [tr("From the file"), tr("Point"), tr("Comma")],
                ),
                kinds.text("ENCODING", tr("Encoding"), tr("Such as windows-1251. Blank: from the file.")),
                kinds.number(
                    "MISSING_VALUE",
                    tr("Missing-value code"),
                    tr("A number that means no value, such as -999."),
                ),
                kinds.optional(
                    kinds.choice(
                        "NEGATIVES",
                        tr("Negative values"),
                        tr(
                            "Some laboratories write -0.5 for <0.5. Fields that are truly signed are left alone."
                        ),
                        [tr("Keep them"), tr("They mean below detection"), tr("They mean no value")],
                    )
                ),
                kinds.optional(units),
                kinds.flag(
                    "MERGE",
                    tr("Merge a sample's rows for several methods"),
                    tr("Otherwise every row becomes a point."),
                    True,
                ),
                kinds.text(
                    "ID_FIELD", tr("Sample id"), tr("The column that names the sample. Blank: a usual name.")
                ),
                kinds.text(
                    "METHOD_FIELDS",
                    tr("Laboratory method"),
                    tr("The columns that name the method, separated by semicolons. Blank: usual names."),
                ),
            ),
            kinds.layer_output("OUTPUT", tr("Samples"), tr("A point for each sample."), by_default=True),
            kinds.report_output(tr("Every decision, a map of the samples, and what each field holds.")),
            QgsProcessingOutputNumber("SAMPLES", tr("Number of samples")),
        ]

    def execute(self, run: Run) -> None:
        path = run.file("INPUT")
        if path is None:
            raise InputError(tr("INPUT is blank. Choose a table of samples."))
        run.destinations.protect_file("INPUT", path)
        asked = run.crs("CRS")
        with run.journal.stage(0.0, 0.8):
            table = import_table(path, _read_settings(run, asked), run.journal)
        crs = _checked_crs(run, table, asked) if asked.isValid() else _inferred_crs(run, table)
        message = tr("{count:,} samples were imported from {file}.")
        verdict = message.format(count=len(table.points), file=path.name)
        run.journal.note(verdict)
        run.results["SAMPLES"] = len(table.points)
        if run.wants("OUTPUT"):
            _write_points(run, path, table, crs)
        if run.wants("REPORT"):
            write_report(run, table, verdict)


def _read_settings(run: Run, crs: Crs) -> Settings:
    x, y = run.text("X_FIELD"), run.text("Y_FIELD")
    if (x or y) and (not x or not y or x == y):
        raise InputError(tr("Name two different columns in X_FIELD and Y_FIELD, or leave both blank."))
    return Settings(
        axes=(x, y) if x and y else None,
        geographic=crs.isGeographic() if crs.isValid() else None,
        sheet=run.text("SHEET"),
        encoding=run.text("ENCODING"),
        decimal_mark=(None, POINT, COMMA)[run.choice("DECIMAL_MARK")],
        missing_value=run.number("MISSING_VALUE"),
        negatives=Negatives(run.choice("NEGATIVES")),
        units_in_names=run.flag("UNITS_IN_NAMES"),
        merge=run.flag("MERGE"),
        id_field=run.text("ID_FIELD"),
        method_fields=tuple(run.names("METHOD_FIELDS")),
    )


def _inferred_crs(run: Run, table: SampleTable) -> Crs:
    """Small numbers may be a mine grid, and large ones any UTM zone, so only named degrees are safe to place."""
    if table.degrees:
        run.journal.warn(
            tr(
                "CRS is blank, so the longitudes and latitudes were taken to be in WGS 84. On an older datum, such "
                "as SAD69, they would be out by up to a few hundred metres: set CRS if you know it."
            )
        )
        return Crs(WGS84)
    message = tr("CRS is blank, so the layer has none. That suits a mine grid; otherwise set CRS.")
    if look_like_degrees(table.points):
        message += " " + tr(
            "If the coordinates are longitude and latitude, distances are wrong until you do."
        )
    run.journal.warn(message)
    return Crs()


def _checked_crs(run: Run, table: SampleTable, crs: Crs) -> Crs:
    run.journal.note(tr("The coordinates are in {crs} (CRS).").format(crs=describe(crs)))
    frame = Frame(crs, Crs(WGS84), run.context.transformContext())
    longitude, latitude = frame.transform(np.median(table.points, axis=0)[None], crs)[0]
    area = crs.bounds()
    is_astray = not area.isEmpty() and not area.buffered(MARGIN).contains(longitude, latitude)
    if is_astray or (not crs.isGeographic() and look_like_degrees(table.points)):
        message = tr(
            "The coordinates do not look like those of {crs}. Check CRS, and that X_FIELD and Y_FIELD are not swapped."
        )
        run.journal.warn(message.format(crs=describe(crs)))
    return crs


def _write_points(run: Run, path: Path, table: SampleTable, crs: Crs) -> None:
    fields, units = table.fields, {name: column.unit for name, column in table.columns.items()}
    with LayerWriter(run, "OUTPUT", path.stem, fields, compat.POINT, crs, comments=units) as writer:
        writer.write(point_features(table.points), fields)
