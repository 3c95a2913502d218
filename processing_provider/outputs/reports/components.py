"""The maps of factorial kriging, and what its report says of the scales and their factors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....algorithms.kriging.factorial import Factor, reaches
from ....algorithms.variography.coregionalization import Coregionalization
from ...translation import tr
from ..estimates import Product
from ..styles import Ramp
from . import plots
from .report import Report

MOST_SHOWN = 4


def term_names(model: Coregionalization) -> list[str]:
    """The nugget's, and then each structure's."""
    pattern = tr("structure {number}, {shape} ({reach:g})")
    structures = enumerate(zip(model.structures, reaches(model)), 1)
    return [tr("nugget"), *(pattern.format(number=n, shape=s.shape, reach=r) for n, (s, r) in structures)]


def products(
    fields: Sequence[str], names: Sequence[str], model: Coregionalization, factors: Sequence[Factor]
) -> list[Product]:
    """`names` are what was kriged: the `fields`, or their logarithms."""
    nugget, *structures = term_names(model)
    prefixes = [f"{field}_" for field in fields] if len(fields) > 1 else [""]
    first = range(min(len(fields), MOST_SHOWN // 2))

    def whole(key: str, title: str, subjects: Sequence[str], ramp: Ramp = Ramp.VALUE) -> Product:
        columns, bands = [prefix + key for prefix in prefixes], [f"{each} {title}" for each in subjects]
        return Product(key, key.upper(), f"{', '.join(subjects)} {title}", columns, ramp, bands, shown=first)

    keys = ["mean", *(f"struct_{n + 1}" for n in range(len(structures))), "nugget"]
    made = [
        whole("anomaly", tr("anomaly"), names, Ramp.DIVERGING),
        whole("background", tr("background"), fields),
        whole("estimate", tr("estimate"), names),
        Product(
            "components",
            "OUTPUT",
            f"{', '.join(names)} {tr('components')}",
            [prefix + key for prefix in prefixes for key in keys],
            Ramp.DIVERGING,
            [f"{name} {part}" for name in names for part in (tr("local mean"), *structures, nugget)],
            shown=[1],  # the local mean is often flat
        ),
    ]
    if factors:
        columns = [f"s{factor.structure}_f{factor.number}" for factor in factors]
        bands = [tr("Structure {0}, factor {1}").format(f.structure, f.number) for f in factors]
        leading = [k for k, factor in enumerate(factors) if factor.number == 1][:MOST_SHOWN]
        title = f"{', '.join(names)} {tr('factors')}"
        made.append(Product("factors", "FACTORS", title, columns, Ramp.DIVERGING, bands, shown=leading))
    return made


def add_scales(report: Report, names: Sequence[str], model: Coregionalization, local: np.ndarray) -> None:
    report.heading(tr("Scales"))
    report.paragraph(
        tr("Each component's share of the model's sill, in %. The background has the local mean too.")
    )
    shares = (100 * np.einsum("svv->sv", model.sills) / model.covariance.diagonal()).round(1)
    places = [tr("Neither map"), *(tr("Anomaly") if is_local else tr("Background") for is_local in local)]
    rows = ([term, place, *row] for term, place, row in zip(term_names(model), places, shares))
    report.table([tr("Component"), tr("Goes to"), *names], rows)


def add_factors(
    report: Report, names: Sequence[str], model: Coregionalization, factors: Sequence[Factor]
) -> None:
    report.heading(tr("Factors"))
    terms, used = term_names(model), sorted({factor.structure for factor in factors})
    figure, panels = plots.panels(len(used), height=2.8)
    for axes, structure in zip(panels, used):
        leading = [factor for factor in factors if factor.structure == structure][:2]
        for k, factor in enumerate(leading):
            label = tr("Factor {0}, {1:.0%}").format(factor.number, factor.share)
            axes.bar(
                np.arange(len(names)) + 0.4 * k, factor.loadings, 0.4, color=plots.COLOURS[k], label=label
            )
        axes.set_xticks(np.arange(len(names)) + 0.2 * (len(leading) - 1))
        axes.set_xticklabels([plots.literal(name) for name in names], rotation=20)
        axes.axhline(0, color="black", lw=0.6)
        axes.legend(fontsize=8)
        plots.label(axes, terms[structure], y=tr("Loading"))
    caption = tr(
        "A loading is the standard deviations by which a variable rises with one unit of the factor. Variables "
        "with large loadings of one sign go together at that scale. Factors under 1% of their scale are left out."
    )
    report.figure(figure, caption)
    total = sum(factor.loadings @ factor.loadings for factor in factors)
    rows = []
    for factor in factors:
        shares = np.round([100 * factor.share, 100 * factor.loadings @ factor.loadings / total], 1)
        rows.append([terms[factor.structure], factor.number, *shares, *factor.loadings.round(2)])
    report.table([tr("Component"), tr("Factor"), tr("% of its scale"), tr("% of all"), *names], rows)
