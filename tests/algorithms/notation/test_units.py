import random

import pytest

from jazida.algorithms.notation.units import read_unit, unit_in_name

SPELLINGS = {
    100: ["%", "wt%", "wt.%", "wt %", "pct", "wt_pct", "percent", "per cent", "perc", "g/100g", "mass%"],
    1e3: ["‰", "per mille", "permil", "g/kg", "g kg-1", "gkg", "mg/g", "kg/t"],
    1e6: [
        *(
            "ppm",
            "mgkg",
            "mg_kg",
            "mg/kg",
            "mg / kg",
            "mg kg-1",
            "mg·kg⁻¹",
            "mg kg^-1",
            "mg.kg.1",
            "mg per kg",
        ),
        *("g/t", "g_t", "gpt", "g/tonne", "µg/g", "μg g−1", "ug_g", "mcg/g", "mg/L", "mg/dm³"),
    ],
    1e9: ["ppb", "ug_kg", "ugkg", "µg/kg", "ng/g", "mg/t", "µg/l"],
    1e12: ["ng/kg", "pg/g"],
}


@pytest.mark.parametrize("whole", SPELLINGS)
def test_every_spelling_is_read_alone_and_after_any_element(whole):
    rng = random.Random(1)
    for unit in SPELLINGS[whole]:
        for _ in range(20):
            written = rng.choice([str, str.upper])(unit)
            element = rng.choice(["Mg", "Hg", "Ag", "Fe2O3", "Pt", "K", "LOI", "Mg total"])
            name = rng.choice(["{}_{}", "{} {}", "{} ({})", "{}[{}]", "{}_{}_ICP"]).format(element, written)
            assert unit_in_name(name).whole == whole, name
            assert read_unit(rng.choice(["{}", "({})", " [{}] ", "{} dw"]).format(written)).whole == whole, (
                written
            )


@pytest.mark.parametrize(
    ("name", "whole"),
    [("CUPPM", 1e6), ("Fe2O3pct", 100), ("%Fe", 100), ("Au_gt", 1e6), ("AuGT", 1e6), ("Fe_pc", 100)],
)
def test_short_forms(name, whole):
    assert unit_in_name(name).whole == whole


@pytest.mark.parametrize(
    "name",
    ["Mg", "Mg_T", "Mg_kg", "Hg_t", "mass_kg", "frac_gt_2mm", "PC1", "mgt", "Egypt", "optical", "depth_m"],
)
def test_words_are_not_units(name):
    assert unit_in_name(name) is None


def test_a_cell_is_a_unit_only_if_it_holds_nothing_else():
    assert [read_unit(text) for text in ("Cu ppm", "5%", "Mg", "")] == [None] * 4
    assert [read_unit(text).whole for text in ("m", "(ft)", "ppt")] == [None] * 3
    assert 1e6 / read_unit("oz/t").whole == pytest.approx(31.1034768 / 0.90718474)
