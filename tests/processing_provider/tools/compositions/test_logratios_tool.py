"""The logratios tool: known values, round trips, and a chain through kriging."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.estimators import MODEL, POINTS, PROBES
from support.qgis_app import Log, point_layer, read_layer, run

CLOSED, ALR, CLR, ILR = range(4)
PARTS = dict(zip("abc", 100 * np.random.default_rng(5).dirichlet([3, 5, 2, 6], 40).T))
RATIOS = {
    ALR: ["a_alr", "c_alr", "remainder_alr"],
    CLR: ["a_clr", "b_clr", "c_clr", "remainder_clr"],
    ILR: ["ilr_1", "ilr_2", "ilr_3"],
}


def forward(columns, log=None, **parameters):
    layer = point_layer(POINTS[: len(columns["a"])], **columns)
    return run("logratios", log, INPUT=layer, FIELDS=list(columns), OUTPUT="memory:", **parameters)


def inverse(made, layer, fields, **parameters):
    recorded = {name: made.get(f"OUTPUT_{name}") for name in ("PARTS", "TOTAL", "PARTITION")}
    settings = {
        "INPUT": layer,
        "FIELDS": fields,
        "INVERSE": True,
        "OUTPUT": "memory:",
        **recorded,
        **parameters,
    }
    return read_layer(run("logratios", **settings)["OUTPUT"])


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        (CLOSED, {"a_closed": 20, "b_closed": 30, "c_closed": 50}),
        (ALR, {"a_alr": -0.9163, "b_alr": -0.5108}),
        (CLR, {"a_clr": -0.4406, "b_clr": -0.0351, "c_clr": 0.4757}),
        (ILR, {"ilr_1": -0.5826, "ilr_2": -0.2867}),
    ],
)
def test_worked_example(transform, expected):
    settings = {"TRANSFORM": transform, "TOTAL": 100, "CLOSURE": 1, "PARTITION": "+ + -; + - 0"}
    table = read_layer(forward({"a": [2], "b": [3], "c": [5]}, **settings)["OUTPUT"])
    assert table.iloc[0, 3:-3].to_dict() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("transform", RATIOS)
def test_round_trip_with_a_remainder_and_a_part_in_ppm(transform):
    columns, settings = {**PARTS, "c": PARTS["c"] * 1e4}, {"TRANSFORM": transform, "UNITS": "c = ppm"}
    made = forward(columns, DIVISOR="b", **settings)
    table = inverse(made, made["OUTPUT"], RATIOS[transform][::-1], **settings)
    np.testing.assert_allclose(table[["a_back", "b_back", "c_back"]].T, list(columns.values()))
    np.testing.assert_allclose(table.remainder_back, 100 - sum(PARTS.values()))


def test_balances_are_kriged_and_turned_back_by_the_partition_alone():
    made, targets = forward(PARTS), point_layer(np.vstack([POINTS[:1], PROBES]))
    for field in RATIOS[ILR]:
        settings = {"FIELD": field, "MODEL_TEXT": MODEL, "TARGETS": targets, "OUTPUT_POINTS": "memory:"}
        targets = run("ordinarykriging", INPUT=made["OUTPUT"], **settings)["OUTPUT_POINTS"]
    estimates = [name for name in targets.fields().names() if name.startswith("estimate")]
    parts = inverse(made, targets, estimates, PARTS=None).filter(like="_back")
    np.testing.assert_allclose(parts.sum(axis=1), 100)
    np.testing.assert_allclose(parts.loc[0, ["a_back", "b_back", "c_back"]], [v[0] for v in PARTS.values()])


def test_zeros_are_replaced_and_a_row_with_a_gap_keeps_the_ratios_it_has():
    log, columns = Log(), {"a": [20, 0, 10], "b": [30, 40, 45], "c": [50, 60, None]}
    table = read_layer(forward(columns, log, PARTITION="a, b | c; a | b", TOTAL=100, CLOSURE=1)["OUTPUT"])
    np.testing.assert_allclose(table.ilr_2, np.log([20 / 30, 6.5 / (40 * 0.935), 10 / 45]) / 2**0.5)
    assert table.ilr_1.isna().tolist() == [False, False, True] and "1 of 3 rows lack a value" in log.text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"PARTITION": None}, "PARTITION is blank"),
        ({"PARTS": "a; b; c"}, "take 2 log-ratios, but FIELDS has 3"),
        ({"TRANSFORM": CLR, "PARTS": None}, "PARTS is blank"),
        ({"TRANSFORM": ALR, "DIVISOR": "z"}, "DIVISOR: there is no part called 'z'"),
        ({"TRANSFORM": CLOSED}, "no inverse"),
    ],
)
def test_an_inverse_that_lacks_its_key_is_refused(settings, message):
    made = forward(PARTS)
    with pytest.raises(QgsProcessingException, match=message):
        inverse(made, made["OUTPUT"], RATIOS[ILR], **settings)
