import numpy as np
import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.variography.fitting.fit import parse_held
from jazida.algorithms.variography.fitting.least_squares import NUGGET
from jazida.algorithms.variography.formats.model_text import parse_model

MODEL = parse_model("1 nugget + 2 spherical(10) + 3 exponential(50)")


def test_words_hold_one_structure_or_all():
    held = parse_held("Nugget, range 2; minor_range1 azimuth", MODEL)
    assert held == {NUGGET, (1, "major"), (0, "minor"), (0, "azimuth"), (1, "azimuth")}
    assert parse_held("all2", MODEL) == {p for p in parse_held("all", MODEL) if p[0] == 1}


@pytest.mark.parametrize(
    ("text", "message"), [("nuget", "Did you mean 'nugget'"), ("sill3", "has 2 structures"), ("7", "'7'")]
)
def test_mistakes_are_pointed_at(text, message):
    with pytest.raises(InputError, match=message):
        parse_held(text, MODEL)


def test_any_text_is_refused_or_names_structures_that_exist():
    random = np.random.default_rng(0)
    seen = set()
    for _ in range(500):
        text = "".join(random.choice(["sill", "all", "nugget", " ", ",", "0", "1", "2", "99", "²", "-"], 3))
        try:
            seen |= {structure for structure, _ in parse_held(text, MODEL)}
        except InputError:
            seen.add("refused")
    assert seen == {None, 0, 1, "refused"}
