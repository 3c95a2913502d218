import random
import re

import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.formats.model_text import format_model, parse_model
from jazida.algorithms.variography.model import Model, Structure
from support import ROOT
from support.random_models import random_model, with_a_slip


def one(shape, *ellipsoid, parameter=None):
    return Model(0, (Structure(shape, 2, Ellipsoid(*ellipsoid), parameter),))


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("3 nugget", Model(3)),
        ("2 spherical(900)", one("spherical", 900, 900, 900)),
        ("2 cubic(300, 120, azimuth=30)", one("cubic", 300, 120, 300, 30)),
        ("2 gaussian(300, 300, 3, dip=-10, rake=5)", one("gaussian", 300, 300, 3, 0, -10, 5)),
        ("2 matern(900, smoothness=0.8)", one("matern", 900, 900, 900, parameter=0.8)),
        ("2 power(1, exponent=1.5)", one("power", 1, 1, 1, parameter=1.5)),
        ("0.05 nugget + 2 exponential(9)", Model(0.05, one("exponential", 9, 9, 9).structures)),
    ],
)
def test_text_and_model_match_both_ways(text, model):
    assert parse_model(text) == model
    assert format_model(model) == text


@pytest.mark.parametrize(
    "text",
    [
        "2 MATÉRN(300, 120, Azimuth=-30)+.1 Nugget",
        " 1e-1nugget+2*mate\u0301rn (3E+2 ; 120. ; azimuth = \u221230)\n",
        "0.1\u00a0nugget\n+ 2 matern(300,120,azimuth=-30)",
        "0.1 nugget + 2 matern(300,120,300,rake=0,azimuth=-30,smoothness=1.5)",
    ],
)
def test_ways_of_writing_one_model(text):
    assert format_model(parse_model(text)) == "0.1 nugget + 2 matern(300, 120, azimuth=-30, smoothness=1.5)"


@pytest.mark.parametrize(
    ("marked", "advice"),
    [
        ("1 nugget + 2 ^sperical(9)", "Did you mean 'spherical'"),
        ("2 ^Exp(9)", "Did you mean 'exponential'"),
        ("2 ^hole(9)", "Use one of: nugget, spherical"),
        ("2 spherical(9, 3, ^azimut=30)", "Did you mean 'azimuth'"),
        ("2 spherical(9, ^smoothness=1)", "not a setting of the spherical shape"),
        ("2 spherical(9, dip=1, ^dip=2)", "twice"),
        ("2 spherical(9, 8, 7, ^30)", "three ranges"),
        ("2 spherical(9, dip=1, ^8)", "three ranges"),
        ("2 spherical(1 ^200)", "',' or ')'"),
        ("^spherical(9)", "a sill"),
        ("1 nugget ^2 spherical(9)", "'+'"),
        ("1 nugget ^- 2 spherical(9)", "'+'"),
        ("1 nugget + ^1 nugget", "one nugget"),
        ("1 nugget + ^-2 spherical(9)", "0 or more"),
        ("1 nugget + ^2 spherical(0)", "above 0"),
        ("^2 spherical(1e999)", "finite"),
        ("2 spherical(^nan)", "a range"),
        ("^2 power(1, exponent=2)", "between"),
        ("^2 matern(1, smoothness=0)", "between"),
        ("^0 nugget", "no variance"),
        ("^print(1)", "a sill"),
        ("^0,5 nugget + 1 spherical(1,5)", "(0.5)"),
        ("1 spherical(^1,5)", "(1.5)"),
        ("0.5 spherical(^300,120)", "(300, 120)"),
        ("1 spherical(^1.234,5)", "(1234.5)"),
        ("1 spherical(^1,200, 800)", "thousands"),
        ("1 spherical(^1,5;0,8)", "(1.5)"),
        ("1 spherical(9,3,azimuth=22,^5)", "three ranges"),
    ],
)
def test_a_mistake_is_refused_at_its_place_with_advice(marked, advice):
    with pytest.raises(InputError, match=f"MODEL_TEXT.* character {marked.index('^') + 1} ") as refusal:
        parse_model(marked.replace("^", ""))
    assert advice in str(refusal.value)


@pytest.mark.parametrize("text", ["", " ", "1", "1 nugget +", "1 spherical", "1 spherical(9"])
def test_an_unfinished_model_is_refused(text):
    with pytest.raises(InputError, match="at its end"):
        parse_model(text)


def test_any_model_reads_back_exactly():
    rng = random.Random(1)
    for _ in range(500):
        model = random_model(rng)
        assert parse_model(format_model(model)) == model


def test_no_decimal_comma_is_ever_misread():
    rng = random.Random(2)
    for _ in range(300):
        text = format_model(random_model(rng))
        for point in re.finditer(r"\.", text):
            with pytest.raises(InputError, match="more than one way"):
                parse_model(f"{text[: point.start()]},{text[point.end() :]}")


def test_a_slip_is_refused_at_a_place_or_gives_a_model_of_the_same_shapes():
    rng = random.Random(3)
    refusals = []
    for _ in range(2000):
        model = random_model(rng)
        try:
            read = parse_model(with_a_slip(format_model(model), rng))
        except InputError as refusal:
            refusals.append(str(refusal))
        else:
            assert [s.shape for s in read.structures] == [s.shape for s in model.structures]
    assert len(refusals) > 1000
    assert all(re.search(r"at (character \d+|its end)", refusal) for refusal in refusals)


def test_the_examples_in_the_manual_are_written_as_jazida_writes_them():
    (block,) = re.findall(r"```text\n(.*?)```", (ROOT / "docs" / "models.md").read_text("utf-8"), re.DOTALL)
    assert [format_model(parse_model(line)) for line in block.splitlines()] == block.splitlines()
