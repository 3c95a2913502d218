"""A correspondence analysis in a report: its inertia, its factor planes and its classes."""

from __future__ import annotations

from itertools import product

import numpy as np

from ..reports import plots
from ..reports.report import Report
from ..reports.unplotted import Unplotted
from .correspondence import Correspondence

MOST_AXES = 10  # in the table of inertia
MOST_PLANES = 3
LONGEST_LABEL = 36
MARKERS = "os^Dv"
# Where a label may go, in points from its marker: the nearest places first.
_OFFSETS = [(side * gap, rise) for gap, rise, side in product((6, 24), (0, 9, -9, 18, -18, 27, -27), (1, -1))]


def add_correspondence(report: Report, analysis: Correspondence) -> None:
    count, shares = analysis.coordinates.shape[1], 100 * analysis.inertias / analysis.inertias.sum()
    report.heading("Inertia")
    report.paragraph(
        "Inertia is how much the samples differ along an axis. A table of classes always spreads it over many "
        "axes, so small shares are usual: look for where they drop."
    )
    rows = zip(
        range(1, max(count, MOST_AXES) + 1), analysis.inertias, shares.round(1), shares.cumsum().round(1)
    )
    report.table(["Axis", "Inertia", "Share, %", "Running total, %"], rows)

    report.heading("Factor planes")
    titles = [f"Axis {n} ({share:.1f}%)" for n, share in enumerate(shares, 1)]
    caption = (
        "Classes that lie in the same direction from the centre occur in the same samples. Grey dots are samples. "
        "Hollow markers took no part in making the axes. The table has any class that there was no room to name."
    )
    for second in range(1, min(count, MOST_PLANES + 1)) or [None]:
        figure, (axes,) = plots.panels(1, height=6.4)
        figure.set_figwidth(plots.PAGE_WIDTH)
        plots.label(axes, x=titles[0], y=titles[second] if second else "")
        _draw_plane(axes, analysis, second)
        report.figure(figure, caption)

    report.heading("Classes")
    report.paragraph("Each class's place on each axis, and the percentage of that axis that it makes.")
    header = [f"Axis {n + 1}" for n in range(count)] + [f"% of {n + 1}" for n in range(count)]
    lines = []
    for point in analysis.classes:
        made = np.full(count, np.nan) if point.contributions is None else (100 * point.contributions).round()
        lines.append([point.attribute, point.name, point.samples, *point.coordinates.round(2) + 0.0, *made])
    report.table(["Field", "Class", "Samples", *header], lines)


def _draw_plane(axes: plots.Axes, analysis: Correspondence, second: int | None) -> None:
    """The first axis against another. With no other, the classes are listed down the page."""
    classes = analysis.classes
    places = np.array(
        [[c.coordinates[0], c.coordinates[second] if second else -n] for n, c in enumerate(classes)]
    )
    if second:
        samples = analysis.coordinates[:: 1 + len(analysis.coordinates) // plots.MOST_POINTS]
        axes.scatter(samples[:, 0], samples[:, second], s=9, color="#ccc", linewidths=0)
        axes.axhline(0, color="#999", lw=0.6)
        axes.set_aspect("equal", adjustable="datalim")
    else:
        axes.set_yticks([])
    axes.axvline(0, color="#999", lw=0.6)
    fields = list(dict.fromkeys(point.attribute for point in classes))
    colours = {field: plots.COLOURS[n % len(plots.COLOURS)] for n, field in enumerate(fields)}
    handles = []
    for number, (field, colour) in enumerate(colours.items()):
        own = [n for n, point in enumerate(classes) if point.attribute == field]
        fills = ["white" if classes[n].contributions is None else colour for n in own]
        marker = MARKERS[number % len(MARKERS)]
        handles.append(
            axes.scatter(*places[own].T, s=40, c=fills, edgecolors=colour, marker=marker, zorder=3)
        )
    names = [plots.literal(_short(field)) for field in fields]
    axes.legend(handles, names, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.margins(0.14)
    texts = [_short(point.label) for point in classes]
    _name_points(axes, places, texts, [colours[point.attribute] for point in classes])


def _name_points(axes: plots.Axes, places: np.ndarray, texts: list[str], colours: list[str]) -> None:
    """Put each label where it covers nothing. The outermost points say most, and choose first."""
    if isinstance(axes, Unplotted):
        return
    from matplotlib.transforms import Bbox

    axes.figure.canvas.draw()
    renderer, scale = axes.figure.canvas.get_renderer(), axes.figure.dpi / 72
    pixels = axes.transData.transform(places)
    taken = [Bbox([pixel - 5, pixel + 5]) for pixel in pixels]
    for n in np.argsort(-np.hypot(*places.T), kind="stable"):
        style = {"fontsize": 8.5, "color": colours[n], "va": "center", "textcoords": "offset points"}
        label = axes.annotate(plots.literal(texts[n]), places[n], (0, 0), **style)
        box = label.get_window_extent(renderer)
        label.remove()
        for across, up in _OFFSETS:
            trial = box.translated(scale * across - box.width * (across < 0), scale * up)
            if not trial.count_overlaps(taken) and axes.bbox.count_contains(trial.corners()) == 4:
                line = {"arrowstyle": "-", "color": colours[n], "lw": 0.5, "shrinkA": 0}
                style["arrowprops"] = {**line, "relpos": (across < 0, 0.5)} if up or abs(across) > 6 else None
                style["ha"] = "right" if across < 0 else "left"
                axes.annotate(plots.literal(texts[n]), places[n], (across, up), **style).set_in_layout(False)
                taken.append(trial)
                break


def _short(text: str) -> str:
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
