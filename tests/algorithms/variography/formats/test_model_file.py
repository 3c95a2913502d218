import json
import random
import re
from dataclasses import replace

import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.formats.model_file import Origin, model_from_json, model_to_json
from jazida.algorithms.variography.model import Model, Structure
from support import FIXTURES, ROOT
from support.random_models import random_model, with_a_slip

VERSION_1 = (FIXTURES / "model_v1.json").read_text("utf-8")
ORIGIN = Origin("Teor de níquel", "indicator <= 1.5", "meters", 3)
MODEL = Model(
    0.1,
    (
        Structure("spherical", 0.5, Ellipsoid(300, 120, 8, 30, -10, 5)),
        Structure("matern", 0.4, Ellipsoid.sphere(2000), 0.8),
        Structure("power", 0.01, Ellipsoid.sphere(1000), 1.5),
    ),
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_version_1_opens_in_any_unicode_encoding(encoding):
    assert model_from_json(VERSION_1.replace("\n", "\r\n").encode(encoding)) == (MODEL, ORIGIN)


def test_a_byte_order_mark_left_in_decoded_text_is_ignored():
    assert model_from_json("\ufeff" + VERSION_1) == (MODEL, ORIGIN)


def test_what_is_written_as_version_1_is_version_1():
    assert model_to_json(MODEL, ORIGIN) == VERSION_1


def test_the_example_in_the_manual_opens():
    block, *_ = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / "models.md").read_text("utf-8"), re.DOTALL)
    assert model_from_json(block)[0].structures[0].ellipsoid == Ellipsoid(300, 120, 300, 30)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2, "novelty": 0', "version.*Update Jazida"),
        ('"version": 1', '"version": 0.5', "version.*must be 1"),
        ('"version": 1', '"version": true', "version.*a number"),
        ('"version": 1,', "", "'version' is missing"),
        ("jazida-model", "other", "not a Jazida model"),
        ('"variogram"', '"coregionalization"', "kind.*'variogram'"),
        ('"fitted_to"', '"fited_to"', "top level.*Did you mean 'fitted_to'"),
        ('"dimension": 3', '"dimension": 4', "fitted_to > dimension"),
        ('"meters"', "1", "fitted_to > units.*text"),
        ('"nugget": 0.1', '"nugget": -1', "at model.*nugget"),
        ('"nugget": 0.1', '"nugget": 0.1, "nugget": 0.2', "'nugget' twice"),
        ('"azimuth"', '"azimut"', "structures > item 1.*Did you mean 'azimuth'"),
        ('"smoothness"', '"exponent"', "item 2.*'exponent' does not belong"),
        ('"matern"', '"Matérn"', "item 2 > shape.*Did you mean 'matern'"),
        ("0.4", "NaN", "item 2 > sill.*finite"),
        ("0.4", '"0.4"', "item 2 > sill.*without quotes"),
        ("0.4", "0,4", "line 26, column 19.*decimal comma"),
        ("2000.0", "0", "item 2.*range"),
        pytest.param("2000.0", "9" * 5000, "item 2 > range.*finite", id="a huge integer"),
        ('"range": 2000.0,', "", "item 2.*'range' is missing"),
    ],
)
def test_a_bad_edit_is_refused_at_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        model_from_json(VERSION_1.replace(old, new))


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"[]",
        b"null",
        b"[" * 100_000,
        VERSION_1.encode("cp1252"),
        (ROOT / "resources/jura.gpkg").read_bytes(),
    ],
    ids=["empty", "a list", "null", "deep", "Windows-1252", "a GeoPackage"],
)
def test_other_files_are_refused(content):
    with pytest.raises(InputError, match="The model file is"):
        model_from_json(content)


def test_any_model_and_origin_read_back_exactly():
    rng = random.Random(1)
    for _ in range(300):
        model = random_model(rng)
        texts = rng.choices([None, "", "none", '铜 "%" \\ <b>{}'], k=3)
        origin = Origin(*texts, rng.choice([None, 2, 3]))
        assert model_from_json(model_to_json(model, origin).encode()) == (model, origin)


def test_a_slip_is_refused_or_changes_one_value_at_most():
    rng = random.Random(2)
    refused = 0
    for _ in range(2000):
        try:
            written = model_to_json(*model_from_json(with_a_slip(VERSION_1, rng)))
        except InputError:
            refused += 1
        else:
            assert len(set(VERSION_1.splitlines()) - set(written.splitlines())) <= 1
    assert refused > 1000


def test_a_value_of_the_wrong_type_is_refused_wherever_it_is():
    document = json.loads(VERSION_1)
    model = document["model"]
    for parent in [document, document["fitted_to"], model, model["structures"], *model["structures"]]:
        for key, right in list(parent.items() if isinstance(parent, dict) else enumerate(parent)):
            for wrong in [True, *(value for value in ("1", [], {}) if type(value) is not type(right))]:
                parent[key] = wrong
                with pytest.raises(InputError):
                    model_from_json(json.dumps(document))
            parent[key] = right


@pytest.mark.parametrize(
    ("key", "value"), [("field", "Cu"), ("transform", "none"), ("units", "feet"), ("dimension", 2)]
)
def test_using_a_model_on_something_else_draws_a_warning(key, value):
    journal = Journal()
    ORIGIN.warn_if_different(replace(ORIGIN, **{key: value}), journal)
    (warning,) = journal.warnings
    assert str(value) in warning
    assert str(getattr(ORIGIN, key)) in warning


def test_what_is_the_same_or_unknown_draws_no_warning():
    journal = Journal()
    ORIGIN.warn_if_different(replace(ORIGIN, field="TEOR DE NÍQUEL"), journal)
    ORIGIN.warn_if_different(Origin(), journal)
    Origin().warn_if_different(ORIGIN, journal)
    assert journal.warnings == []
