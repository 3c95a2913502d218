import numpy as np
import pandas as pd
import pytest

from jazida.algorithms.samples.repeats import telling_column
from support.field_data import field_data


def test_a_kind_is_found_among_names_assays_and_marks():
    rng = np.random.default_rng(0)
    for kinds in range(2, 6):
        sites = np.repeat(np.arange(30), kinds)
        columns = {
            "sample": [f"S{row}" for row in range(len(sites))],
            "Sb": rng.choice([-0.4, 0.5, 0.6], len(sites)).tolist(),
            "Au_lim": ["<1", ">9", "ND", "<2", "<3"][:kinds] * 30,
            "line": (sites // 10).tolist(),
            "F": list("abcde"[:kinds]) * 30,
        }
        found = telling_column(sites, columns)
        assert (found.name, found.places, found.expression) == ("F", 30, "\"F\" = 'a'")
        assert telling_column(sites, {**columns, "F": ["a"] * len(sites)}) is None


@pytest.mark.parametrize(
    ("name", "separator", "place", "column", "explains"),
    [
        ("altamira_soils.csv", ";", ["LONGITUDE", "LATITUDE"], "LEITURA", True),
        ("gswa/sediments.csv", ",", ["X", "Y"], "WAMEX_A_NO", True),
        ("usgs_midwest.csv", ",", ["x", "y"], "medium", False),
    ],
)
def test_real_surveys(name, separator, place, column, explains):
    table = pd.read_csv(field_data(name), sep=separator, dtype=str, keep_default_na=False)
    found = telling_column(table.groupby(place).ngroup().to_numpy(), table.to_dict("list"))
    assert (found.name, found.explains) == (column, explains)
