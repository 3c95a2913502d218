"""FILTER_NUGGET and ERROR_FIELD, against gstat, theorems and a known truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from jazida.algorithms.variography.formats.coregionalization_text import parse_coregionalization
from jazida.algorithms.variography.formats.model_text import parse_model
from support import FIXTURES
from support.estimators import MODEL, POINTS, PROBES, VALUES
from support.jura import jura
from support.layouts import ORIGIN, Field
from support.qgis_app import Log, point_layer, read_layer, read_raster, run

GSTAT = pd.read_csv(FIXTURES / "gstat_noise.csv").set_index("case")
FORMS = {
    "ordinary": ("ordinarykriging", {}),
    "simple": ("simplekriging", {"MEAN": 20}),
    "drift": ("driftkriging", {"TREND": 1}),
    "cokriging": ("cokriging", {"SECONDARY_FIELDS": ["w"]}),
    "support": ("ordinarykriging", {"SUPPORT_FIELD": "mass"}),
    "two-stage": ("twostagekriging", {"AUXILIARY_FIELDS": ["w"], "ONE_MODEL": True, "CUTOFFS": "5"}),
}
ERRORS = np.linspace(0.02, 0.3, 40)
COLUMNS = {"v": VALUES, "w": np.sin(POINTS[:, 0] / 150), "mass": 1.0 + np.arange(40) % 3, "e": ERRORS}
BOTH = ["estimate", "variance"]


def kriged(form, points=POINTS, targets=PROBES, log=None, columns=None, left_out=False, **settings):
    tool, usual = FORMS[form]
    layer = point_layer(points, **{**COLUMNS, **(columns or {})})
    output = "CROSS_VALIDATION" if left_out else "OUTPUT_POINTS"
    settings = {
        "FIELD": "v",
        "MODEL_TEXT": MODEL,
        "OUTPUT_POINTS": "memory:",
        output: "memory:",
        **usual,
        **settings,
    }
    return read_layer(run(tool, log, INPUT=layer, TARGETS=point_layer(targets), **settings)[output])


@pytest.mark.parametrize("case", GSTAT.index.unique())
def test_as_gstat(case):
    form, noise, way = case.split()
    table, number = jura(), np.arange(1, 360)
    points = table[["Xloc", "Yloc"]].to_numpy() + 1e-4 * np.column_stack([np.sin(number), np.cos(number**2)])
    errors = 0.5 + number[:120] * 37 % 11 / 2
    models = {"cokriging": "v, w: [10 0; 0 2] nugget + [30 12; 12 9] spherical(1300)"}
    found = kriged(
        form,
        1000 * points[:120],
        1000 * points[np.r_[:6, 259:265]],
        columns={"v": table.Ni[:120], "w": table.Co[:120], "mass": errors, "e": errors},
        left_out=way == "left_out",
        MODEL_TEXT=models.get(form, "10 nugget + 30 spherical(1300)"),
        FILTER_NUGGET=noise != "stated",
        ERROR_FIELD="e" if noise != "filtered" else None,
        MAX_NEIGHBOURS=16 if way == "nearest" else 0,
        **({"BLOCK_POINTS": 4, "CELL_SIZE": 250} if way == "blocks" else {}),
    )[:12]
    expected = GSTAT.loc[case, BOTH].to_numpy()
    if way == "left_out":  # gstat gives the variance of the true value, and a sample has its noise too
        expected[:, 1] += 10 * (noise != "stated") + errors[:12] ** 2 * (noise != "filtered")
    assert_allclose(found[BOTH], expected, rtol=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_a_filtered_map_does_not_jump_at_a_sample(form):
    targets = np.vstack([POINTS[:8], POINTS[:8] + 1e-4])
    on, beside = np.split(kriged(form, targets=targets, FILTER_NUGGET=True)[BOTH].to_numpy(), 2)
    assert_allclose(on, beside, atol=1e-4)
    assert np.abs(on[:, 0] - VALUES[:8]).max() > 0.02 and on[:, 1].min() > 0


@pytest.mark.parametrize("form", FORMS)
def test_errors_of_0_change_nothing(form):
    assert_allclose(
        kriged(form, columns={"e": 0 * ERRORS}, ERROR_FIELD="e")[BOTH], kriged(form)[BOTH], rtol=1e-9
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_hopeless_sample_barely_counts(form):
    """Its value still reaches the means and slopes that are learnt from the whole survey."""

    def shift(**settings):
        errors, place = np.r_[1000, ERRORS[1:]], POINTS[:1] + 5
        low, high = (
            kriged(
                form, targets=place, columns={"v": np.r_[value, VALUES[1:]], "e": errors}, **settings
            ).estimate[0]
            for value in (4, 6)
        )
        return abs(high - low)

    assert shift(ERROR_FIELD="e") < 0.1 * shift()


@pytest.mark.parametrize(
    ("form", "rule", "value", "error"),
    [
        ("ordinary", 0, (16 * 4 + 9 * 7) / 25, 0.24),  # by precision
        ("cokriging", 0, (16 * 4 + 9 * 7) / 25, 0.24),
        ("support", 0, 5.5, 0.25),  # by their equal supports
        ("ordinary", 1, 4, 0.3),
        ("ordinary", 2, 7, 0.4),
    ],
)
def test_duplicates_have_the_error_of_what_is_kept(form, rule, value, error):
    twice = {name: np.r_[column, column[0]] for name, column in COLUMNS.items()}
    twice["v"][[0, -1]], twice["e"][[0, -1]] = (4, 7), (0.3, 0.4)
    once = {"v": np.r_[value, VALUES[1:]], "e": np.r_[error, ERRORS[1:]]}
    found = kriged(
        form, np.vstack([POINTS, POINTS[0]]), POINTS[:3], None, twice, ERROR_FIELD="e", DUPLICATES=rule
    )
    assert_allclose(
        found[BOTH], kriged(form, POINTS, POINTS[:3], None, once, ERROR_FIELD="e")[BOTH], rtol=1e-9
    )


def two_campaigns(seed, count=300):
    """Half the samples are nearly exact, and the others' errors are larger than the field's spread."""
    random = np.random.default_rng(seed)
    field, places = Field(random, 500), ORIGIN[:2] + random.random((count + 300, 2)) * 1000
    truth, errors = field(places), np.where(np.arange(count) % 2, 1.5, 0.05)
    columns = {
        "v": truth[:count] + errors * random.normal(size=count),
        "w": Field(random, 500)(places[:count]),
        "mass": np.ones(count),
        "e": errors,
    }
    return places[:count], places[count:], columns, truth[count:]


def test_stated_errors_give_a_better_map_with_an_honest_variance():
    points, targets, columns, truth = two_campaigns(1)
    plain, found = (
        kriged("ordinary", points, targets, None, columns, MODEL_TEXT="", ERROR_FIELD=e) for e in (None, "e")
    )
    squares = (found.estimate - truth) ** 2
    best = kriged(
        "ordinary", points, targets, None, columns, MODEL_TEXT="1 exponential(500)", ERROR_FIELD="e"
    )
    assert (
        squares.mean() < 1.1 * ((best.estimate - truth) ** 2).mean() < ((plain.estimate - truth) ** 2).mean()
    )
    assert 0.7 < (squares / found.variance).mean() < 1.4


@pytest.mark.parametrize("form", ["ordinary", "drift", "cokriging", "support"])
def test_the_automatic_model_does_not_count_the_error_twice(form):
    random = np.random.default_rng(2)
    points = ORIGIN[:2] + random.random((200, 2)) * 1000
    values = Field(random, 600, smooth=True)(points) + 0.7 * random.normal(size=200)
    layer = point_layer(points, v=values, w=random.normal(size=200), e=[0.7] * 200, mass=[1] * 200)
    tool, usual = FORMS[form]
    text = run(tool, INPUT=layer, FIELD="v", ERROR_FIELD="e", OUTPUT_MODEL="TEMPORARY_OUTPUT", **usual)[
        "OUTPUT_MODEL_TEXT"
    ]
    model = parse_coregionalization(text)[0].direct(0) if form == "cokriging" else parse_model(text)
    assert model.nugget < 0.3 * 0.7**2


def test_errors_that_grow_with_the_grade_leave_the_high_grades_in_the_model():
    grades = np.exp(2 * VALUES - 10)
    layer = point_layer(POINTS, v=grades, e=0.05 * grades)
    plain, found = (
        parse_model(
            run("ordinarykriging", INPUT=layer, FIELD="v", ERROR_FIELD=e, OUTPUT_MODEL="TEMPORARY_OUTPUT")[
                "OUTPUT_MODEL_TEXT"
            ]
        )
        for e in (None, "e")
    )
    assert found.sill == pytest.approx(plain.sill, rel=0.05)


def test_faulty_errors():
    for errors, words in ((np.r_[0.1, -1, ERRORS[2:]], "negative.*row 2"), ([None] * 40, "blank for every")):
        with pytest.raises(QgsProcessingException, match=words):
            kriged("ordinary", columns={"e": errors}, ERROR_FIELD="e")
    for errors, words in (
        ([None, *ERRORS[1:]], "1 samples have no e"),
        ([5] * 40, "not a percentage"),
        (ERRORS, ""),
    ):
        kriged("ordinary", log=(log := Log()), columns={"e": errors}, ERROR_FIELD="e")
        assert [words in each for each in log.warnings] == [True] * bool(words)


def test_the_spikes_of_pegs_are_warned_of_and_filtered():
    table = pd.read_csv(FIXTURES / "cases" / "pegs.csv")
    layer = point_layer(table[["x", "y"]].to_numpy(), v=table.v)

    def spikes(**settings):
        settings = {
            "MODEL_TEXT": "3.9 nugget + 3.9 exponential(320)",
            "CELL_SIZE": 10,
            "OUTPUT": "TEMPORARY_OUTPUT",
            **settings,
        }
        cells = read_raster(
            run("ordinarykriging", log := Log(), INPUT=layer, FIELD="v", **settings)["OUTPUT"]
        )[0]
        around = (cells[:-2, 1:-1] + cells[2:, 1:-1] + cells[1:-1, :-2] + cells[1:-1, 2:]) / 4
        return (np.abs(cells[1:-1, 1:-1] - around) > table.v.std() / 4).sum(), "FILTER_NUGGET" in "".join(
            log.warnings
        )

    count, warned = spikes()
    assert count > 30 and warned
    assert spikes(FILTER_NUGGET=True) == (0, False)
    assert spikes(EXTENT="500001,500501,7500001,7500501") == (0, False)
