"""jazida:compositedrillholes"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ....algorithms.data.drillholes.compositing import (
    NO_DOMAIN,
    Average,
    Composites,
    lay_out_composites,
    usual_length,
)
from ....algorithms.data.numbers import quoted
from ....algorithms.errors import InputError
from ... import compat
from ...outputs.field_names import free_names
from ...outputs.layers import LayerWriter, point_features, write_table
from ...outputs.reports.composites import account_for_losses, fault_columns, write_report
from ...outputs.styles import Ramp
from ...parameters import kinds, samples
from ...parameters.data import drillholes, interval_fields
from ...run import Run
from ...tool import Tool
from ...translation import tr

SAMPLE_SETTINGS = ("BELOW_DETECTION", "ND_BELOW_DETECTION", "NEGATIVES", "MISSING_VALUE", "WORKING_CRS")


class CompositeDrillholesTool(Tool):
    NAME = "compositedrillholes"
    TITLE = tr("Composite drillholes")
    TAGS = tr(
        "drillhole, borehole, collar, survey, assay, desurvey, composite, bench, furo, sondagem, sondaje"
    )
    HELP = (
        tr(
            "Turns collar, survey and interval tables into 3D points of equal support, ready for variograms and "
            "kriging. Columns are found by their usual names. In later tools, set the elevation field to 'z', "
            "and the validation group to 'hole'."
        ),
        tr(
            "Values are averaged by length. What was not assayed is left out, and is not zero: each field has a "
            "companion, ending in _len, with the length that was assayed. Read the report for faults in the "
            "tables, and to see that the holes point the right way."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        recovery_help = tr("A composite with a smaller share of its length assayed gets no value.")
        unassayed_help = tr(
            "Only for rock that was passed over as barren. It fills every blank in the fields to average, but "
            "not depths that have no row. Blank: unassayed is unknown."
        )
        return [
            *drillholes.declare_tables(),
            *interval_fields.declare(),
            kinds.choice(
                "METHOD",
                tr("Composite by"),
                tr("Benches suit steep holes in an open pit."),
                [tr("Length along the hole"), tr("Benches")],
            ),
            kinds.length(
                "LENGTH", tr("Length, or bench height"), tr("Blank: the usual length of the samples.")
            ),
            kinds.number(
                "MIN_RECOVERY", tr("Minimum recovery (0 to 1)"), recovery_help, 0.5, minValue=0, maxValue=1
            ),
            *kinds.advanced(
                kinds.number(
                    "BENCH_ELEVATION", tr("Bench elevation"), tr("The floor of any one bench."), 0.0
                ),
                kinds.number("UNASSAYED_VALUE", tr("Value of unassayed intervals"), unassayed_help),
                *drillholes.declare_columns(),
                *(setting for setting in samples.declare() if setting.name() in SAMPLE_SETTINGS),
            ),
            kinds.layer_output(
                "OUTPUT", tr("Composites"), tr("A point in the middle of each."), by_default=True
            ),
            kinds.layer_output(
                "PROBLEMS",
                tr("Table of problems"),
                tr("Each fault found in the tables, by hole."),
                compat.TABLE_LAYER,
            ),
            kinds.report_output(tr("The metal balance, the faults in the tables, and views of the holes.")),
            QgsProcessingOutputNumber("HOLE_COUNT", tr("Holes with composites")),
            QgsProcessingOutputNumber("COMPOSITE_COUNT", tr("Composites")),
            QgsProcessingOutputNumber("PROBLEM_COUNT", tr("Problems found")),
        ]

    def execute(self, run: Run) -> None:
        with run.journal.stage(0.0, 0.3):
            drilling = drillholes.read(run)
            assays = interval_fields.read_numbers(run, drilling.intervals)
        classes = {
            field: interval_fields.read_classes(run, drilling.intervals, field)
            for field in filter(None, [*run.fields("CATEGORY_FIELDS"), run.text("DOMAIN_FIELD")])
        }
        if not assays and not classes:
            raise InputError(
                tr("INTERVALS has no field of numbers to average. Set FIELDS or CATEGORY_FIELDS.")
            )
        assayed = np.isfinite([*(assays.values() or (table[:, 0] for _, table in classes.values()))]).any(
            axis=0
        )
        length = run.length("LENGTH") or usual_length(drilling.holes, assayed)
        floor = run.number("BENCH_ELEVATION") if run.choice("METHOD") else None
        domain, domains = run.text("DOMAIN_FIELD"), None
        if domain:
            table = classes[domain][1]
            domains = np.where(np.isnan(table[:, 0]), NO_DOMAIN, table.argmax(axis=1))
        with run.journal.stage(0.3, 0.5):
            composites = lay_out_composites(drilling.holes, length, floor, domains, run.journal)

        averages, columns = _average(run, composites, assays, classes)
        # Unassayed composites of a domain stay, because they mark its contacts.
        kept = np.isfinite([each.values for each in averages.values()]).any(axis=0)
        kept = kept | (composites.domains != NO_DOMAIN)
        if not kept.any():
            raise InputError(
                tr("No composite has enough of its length assayed. Lower MIN_RECOVERY or LENGTH.")
            )
        if domain:
            columns.append((domain, np.array([*classes[domain][0], None], dtype=object)[composites.domains]))
        with run.journal.gathering(assays):
            account_for_losses(run, composites, {name: averages[name] for name in assays})
        holes, count, faults = len(np.unique(composites.holes[kept])), int(kept.sum()), len(drilling.faults)
        if idle := [drilling.holes[n].name for n in np.setdiff1d(composites.holes, composites.holes[kept])]:
            message = tr("{count:,} holes have too little assayed for any composite: {holes}.")
            run.journal.note(message.format(count=len(idle), holes=quoted(idle)))
        run.results.update(HOLE_COUNT=holes, COMPOSITE_COUNT=count, PROBLEM_COUNT=faults)
        verdict = tr(
            "{count:,} composites {size} {length:g}, from {holes:,} holes. Problems in the tables: {faults:,}."
        )
        size = tr("of length") if floor is None else tr("on benches of height")
        verdict = verdict.format(count=count, size=size, length=length, holes=holes, faults=faults)
        run.journal.note(verdict)
        if run.wants("OUTPUT"):
            _write_points(run, drilling, composites, columns, kept)
        if run.wants("PROBLEMS"):
            write_table(run, "PROBLEMS", tr("Drillhole problems"), fault_columns(drilling.faults))
        if run.wants("REPORT"):
            write_report(run, verdict, composites, averages, assays, drilling.faults)


def _average(
    run: Run,
    composites: Composites,
    assays: Mapping[str, np.ndarray],
    classes: Mapping[str, tuple[list[str], np.ndarray]],
) -> tuple[dict[str, Average], list[tuple[str, np.ndarray]]]:
    """The averages of the assays and of the classes' shares, and the fields that they become."""
    groups = [(field, {field: values}) for field, values in assays.items()]
    for field in run.fields("CATEGORY_FIELDS") or ([] if assays else list(classes)):
        names, table = classes[field]
        groups.append((field, {f"{field}_{name}": shares for name, shares in zip(names, table.T)}))
    averages, columns = {}, []
    for field, members in groups:
        for name, values in members.items():
            run.journal.progress(0.5)
            averages[name] = average = composites.average(values, run.number("MIN_RECOVERY") or 0.0)
            columns.append((name, average.values))
        columns.append((f"{field}_len", average.lengths.round(6)))
    return averages, columns


def _write_points(
    run: Run,
    drilling: drillholes.Drillholes,
    composites: Composites,
    variables: list[tuple[str, np.ndarray]],
    kept: np.ndarray,
) -> None:
    starts, middles, ends = composites.points.transpose(1, 2, 0)
    columns = {
        "hole": np.array([hole.name for hole in drilling.holes], dtype=object)[composites.holes],
        **dict(zip(("from", "to"), composites.depths.T)),
        "length": np.diff(composites.depths).ravel().round(6),
        **dict(zip("xyz", middles)),
        "z_from": starts[2],
        "z_to": ends[2],
    }
    first = len(columns)
    names = free_names(run, "OUTPUT", [*columns, *(name for name, _ in variables)], keyed=False)
    columns.update(zip(names[first:], (values for _, values in variables)))
    columns = {name: values[kept] for name, values in columns.items()}
    colouring = list(columns)[first], Ramp.VALUE
    with LayerWriter(
        run, "OUTPUT", tr("Composites"), columns, compat.POINT_Z, drilling.crs, colouring=colouring
    ) as writer:
        writer.write(point_features(middles.T[kept]), columns)
