"""The maps of factorial kriging."""

from __future__ import annotations

from collections.abc import Sequence

from ...algorithms.kriging.factorial import Factor, reaches
from ...algorithms.variography.coregionalization import Coregionalization
from ..translation import tr
from .estimates import Product
from .styles import Ramp

MOST_SHOWN = 4


def term_names(model: Coregionalization) -> list[str]:
    """The nugget's, and then each structure's."""
    pattern = tr("structure {number}, {shape} ({reach:g})")
    structures = enumerate(zip(model.structures, reaches(model)), 1)
    return [tr("nugget"), *(pattern.format(number=n, shape=s.shape, reach=r) for n, (s, r) in structures)]


def component_products(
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
