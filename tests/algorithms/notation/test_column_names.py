import pytest

from jazida.algorithms.notation.column_names import usual_column


@pytest.mark.parametrize(
    ("role", "names", "found"),
    [
        ("to", ["Furo", "De", "Até (m)"], "Até (m)"),
        ("hole", ["ID", "Hole_ID"], "Hole_ID"),
        ("dip", ["Inclinación"], "Inclinación"),
        ("from", ["\ufeffFROM_m"], "\ufeffFROM_m"),
        ("z", ["Zn", "depth"], None),
    ],
)
def test_usual_names(role, names, found):
    assert usual_column(role, names) == found
