"""jazida:logratios"""

from __future__ import annotations

import re
from enum import IntEnum

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ....algorithms.compositions import logratios
from ....algorithms.compositions.partition import find_part, parse_partition
from ....algorithms.compositions.units import finer_wholes, format_units, parse_units
from ....algorithms.errors import InputError
from ...inputs.point_rows import PointRows
from ...outputs.layers import write_rows
from ...outputs.styles import Ramp
from ...parameters import kinds, samples
from ...parameters.compositions import composition
from ...run import Run
from ...tool import Tool
from ...translation import tr


class Transform(IntEnum):
    CLOSED = 0
    ALR = 1
    CLR = 2
    ILR = 3


class LogRatiosTool(Tool):
    NAME = "logratios"
    TITLE = tr("Log-ratios")
    TAGS = tr("composition, compositional, CoDa, closure, log-ratio, alr, clr, ilr, balances, zeros, inverse")
    HELP = (
        tr(
            "Turns the parts of a whole, such as oxides, into log-ratios that any method can work on, and turns "
            "log-ratios back into parts that close. The parts are first closed, and their zeros replaced."
        ),
        tr(
            "The inverse needs the parts' names, the total and for ilr the partition, which the forward run gives in "
            "its log and as outputs. Turning kriged log-ratios straight back understates minor parts: for maps of "
            "grades, use ilr kriging, which keeps the mean."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        shared = samples.declare_rows(
            kinds.fields(
                "FIELDS",
                tr("Fields"),
                tr("The parts; or for the inverse, the log-ratios in order."),
                required=True,
            ),
            kinds.choice(
                "TRANSFORM",
                tr("Transform"),
                tr("The new fields are <part>_closed, <part>_alr, <part>_clr, or ilr_1, ilr_2 and so on."),
                [
                    tr("Closure and zero replacement only"),
                    tr("alr: over one part"),
                    tr("clr: over the geometric mean"),
                    tr("ilr: balances"),
                ],
                Transform.ILR.value,
            ),
            kinds.flag(
                "INVERSE",
                tr("Inverse: from log-ratios back to parts"),
                tr("Turn log-ratios back into parts, named <part>_back."),
            ),
            kinds.text(
                "PARTS",
                tr("Names of the parts, for the inverse"),
                tr(
                    "As the forward run gives them, such as Fe; SiO2; remainder. For ilr, blank takes the partition's."
                ),
            ),
        )
        return [
            *shared,
            *composition.declare_closure(),
            composition.declare_partition(),
            *kinds.advanced(
                kinds.text("DIVISOR", tr("Divisor of alr"), tr("A part's name. Blank: the last part."))
            ),
            kinds.layer_output(
                "OUTPUT", tr("Transformed samples"), tr("The points, with the new fields."), by_default=True
            ),
            QgsProcessingOutputString("OUTPUT_PARTS", tr("Names of the parts")),
            QgsProcessingOutputNumber("OUTPUT_TOTAL", tr("Total")),
            QgsProcessingOutputString("OUTPUT_PARTITION", tr("Partition")),
        ]

    def execute(self, run: Run) -> None:
        fields, transform = composition.read_fields(run), Transform(run.choice("TRANSFORM"))
        rows = samples.read_rows(run, "INPUT", fields)
        columns = (_inverse if run.flag("INVERSE") else _forward)(run, rows, fields, transform)
        if gaps := np.isnan(list(columns.values())).any(axis=0).sum():
            message = tr("{count:,} of {total:,} rows lack a value, and the results that need it are blank.")
            run.journal.note(message.format(count=gaps, total=len(rows)))
        if run.wants("OUTPUT"):
            title = tr("Parts") if run.flag("INVERSE") or transform is Transform.CLOSED else self.TITLE
            write_rows(run, "OUTPUT", title, rows, columns, None, (next(iter(columns)), Ramp.VALUE))


def _forward(run: Run, rows: PointRows, fields: list[str], transform: Transform) -> dict[str, np.ndarray]:
    parts = composition.read_rows(run, rows, fields)
    names, values = list(parts.names), parts.grades
    if transform is Transform.ALR:
        order = _divisor_last(run, names)
        names, values = [names[part] for part in order], logratios.alr(parts.shares[:, order])
    elif transform is Transform.CLR:
        values = logratios.clr(parts.shares)
    elif transform is Transform.ILR:
        partition = composition.read_partition(run, parts)
        run.results["OUTPUT_PARTITION"] = partition.text
        values = logratios.ilr(parts.shares, partition.basis)
    run.results.update(OUTPUT_PARTS="; ".join(names), OUTPUT_TOTAL=parts.total)
    if transform is not Transform.CLOSED:
        message = tr("For the inverse, PARTS is '{OUTPUT_PARTS}' and TOTAL is {OUTPUT_TOTAL:.10g}.")
        run.journal.note(message.format(**run.results))
        if others := {name: whole for name, whole in zip(parts.names, parts.wholes) if whole != parts.total}:
            run.journal.note(tr("For the inverse, UNITS is '{units}'.").format(units=format_units(others)))
    return dict(zip(_field_names(names, transform), values.T))


def _inverse(run: Run, rows: PointRows, fields: list[str], transform: Transform) -> dict[str, np.ndarray]:
    if transform is Transform.CLOSED:
        raise InputError(tr("Closure has no inverse. Set TRANSFORM to the kind of log-ratio in FIELDS."))
    names = _part_names(run, transform)
    usual = _field_names(names, transform)
    if len(fields) != len(usual):
        message = tr(
            "The parts {names} take {needed} log-ratios, but FIELDS has {count}. Check both, and any remainder."
        )
        raise InputError(message.format(names=", ".join(names), needed=len(usual), count=len(fields)))
    if set(fields) == set(usual):
        fields = usual
    else:
        run.journal.note(
            tr("{fields} are read as {usual}.").format(fields=", ".join(fields), usual=", ".join(usual))
        )
    with run.journal.gathering(fields):
        ratios = np.column_stack([samples.read_measurements(run, rows, field) for field in fields])
    if transform is Transform.ILR:
        shares = logratios.ilr_inverse(ratios, parse_partition(run.required_text("PARTITION"), names).basis)
    else:
        shares = (logratios.alr_inverse if transform is Transform.ALR else logratios.clr_inverse)(ratios)
    total = run.number("TOTAL") or 100.0
    units = {**finer_wholes(names), **parse_units(run.text("UNITS") or "", names)}
    run.journal.note(tr("The parts are made to sum to {total:,.10g} (TOTAL).").format(total=total))
    return {f"{name}_back": share * units.get(name, total) for name, share in zip(names, shares.T)}


def _part_names(run: Run, transform: Transform) -> list[str]:
    typed, partition = run.text("PARTS"), run.text("PARTITION") or ""
    if transform is Transform.ILR and not partition:
        raise InputError(
            tr("PARTITION is blank. Give the partition that made the balances; that run's log has it.")
        )
    if not typed and not (transform is Transform.ILR and "|" in partition):
        raise InputError(
            tr("PARTS is blank. Name every part in order, with semicolons between: Fe; SiO2; remainder.")
        )
    words = typed.split(";") if typed else re.split(r"[,;|\n]", partition)
    names = list(dict.fromkeys(filter(None, map(str.strip, words))))
    return [names[part] for part in _divisor_last(run, names)] if transform is Transform.ALR else names


def _divisor_last(run: Run, names: list[str]) -> list[int]:
    typed = run.text("DIVISOR")
    try:
        divisor = find_part(typed.strip(), names) if typed else len(names) - 1
    except InputError as error:
        raise InputError(f"DIVISOR: {error}") from error
    return sorted(range(len(names)), key=lambda part: part == divisor)


def _field_names(names: list[str], transform: Transform) -> list[str]:
    if transform is Transform.ILR:
        return [f"ilr_{number}" for number in range(1, len(names))]
    return [
        f"{name}_{transform.name.lower()}" for name in (names[:-1] if transform is Transform.ALR else names)
    ]
