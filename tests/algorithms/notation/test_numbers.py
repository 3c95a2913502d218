import random

import pytest

from jazida.algorithms.notation.numbers import read_number_list
from jazida.algorithms.runtime.errors import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", []),
        (" 1; 2.5 ;3;", [1, 2.5, 3]),
        ("0,5 1,5\t2", [0.5, 1.5, 2]),
        ("0,5; 1,250", [0.5, 1.25]),
        ("1.250 2.500", [1.25, 2.5]),
        ("50 100 200 200", [50, 100, 200, 200]),
        ("\u22121,2E-3\u00a04", [-0.0012, 4]),
    ],
)
def test_lists_are_read(text, expected):
    assert read_number_list(text, "CUTOFFS") == expected


@pytest.mark.parametrize(
    ("text", "culprit"),
    [
        ("1, 2, 3", "'1,'"),
        ("1,2,3", "'1,2,3'"),
        ("100,200", "'100,200'"),
        ("100,200,300", "'100,200,300'"),
        ("0.5; 1,250", "'1,250'"),
        ("0,5; 1.250", "'1.250'"),
        ("0,5 1.5", "'1.5'"),
        ("500 1 000", "'1 000'"),
        ("1 500; 2 500", "'1 500'"),
        ("1 two", "'two'"),
        ("nan", "'nan'"),
        ("1e999", "'1e999'"),
        ("1_000", "'1_000'"),
    ],
)
def test_doubtful_lists_are_refused_quoting_the_place(text, culprit):
    with pytest.raises(InputError, match="CUTOFFS") as refusal:
        read_number_list(text, "CUTOFFS")
    assert culprit in str(refusal.value)


def test_any_list_reads_back_with_either_mark_and_separator():
    rng = random.Random(1)
    for _ in range(300):
        numbers = [rng.gauss(0, 1) * 10 ** rng.randint(-9, 9) for _ in range(rng.randint(1, 6))]
        text = rng.choice([";", " ", "; "]).join(map(repr, numbers)).replace(".", rng.choice(".,"))
        assert read_number_list(text, "CUTOFFS") == numbers
