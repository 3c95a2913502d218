"""The maps of factorial kriging."""

from __future__ import annotations

from collections.abc import Sequence

from ..results.colours import Ramp
from ..results.maps import Product
from ..variography.coregionalization import Coregionalization
from .factorial import Factor, reaches

MOST_SHOWN = 4


def term_names(model: Coregionalization) -> list[str]:
    """The nugget's, and then each structure's."""
    structures = enumerate(zip(model.structures, reaches(model)), 1)
    return ["nugget", *(f"structure {n}, {each.shape} ({reach:g})" for n, (each, reach) in structures)]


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
        whole("anomaly", "anomaly", names, Ramp.DIVERGING),
        whole("background", "background", fields),
        whole("estimate", "estimate", names),
        Product(
            "components",
            "OUTPUT",
            f"{', '.join(names)} components",
            [prefix + key for prefix in prefixes for key in keys],
            Ramp.DIVERGING,
            [f"{name} {part}" for name in names for part in ("local mean", *structures, nugget)],
            shown=[1],  # the local mean is often flat
        ),
    ]
    if factors:
        columns = [f"s{factor.structure}_f{factor.number}" for factor in factors]
        bands = [f"Structure {f.structure}, factor {f.number}" for f in factors]
        leading = [k for k, factor in enumerate(factors) if factor.number == 1][:MOST_SHOWN]
        title = f"{', '.join(names)} factors"
        made.append(Product("factors", "FACTORS", title, columns, Ramp.DIVERGING, bands, shown=leading))
    return made
