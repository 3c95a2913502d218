"""Every tool that validates gives its verdict at the map's distances."""

import html

import numpy as np
import pandas as pd
import pytest

from jazida.algorithms.reports.report import Report
from support import FIXTURES
from support.estimators import ORIGIN
from support.layouts import scattered
from support.map_error import errors
from support.noise import VALIDATIONS, noise
from support.qgis_app import Log, point_layer, run

ONE_OF_EACH = {each.tool: name for name, each in reversed(VALIDATIONS.items())}.values()
SMOOTH = "0.001 nugget + 1 spherical(60)"


@pytest.fixture
def page(tmp_path, monkeypatch):
    """Runs ordinary kriging, and gives its results and the text of its report."""
    monkeypatch.setattr(Report, "figure", lambda *_: None)

    def page(points, values, **settings):
        given = {"INPUT": point_layer(points, v=values), "FIELD": "v", "REPORT": tmp_path / "report.html"}
        found = run("ordinarykriging", **given, **settings)
        return found, html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))

    return page


def case(name):
    table = pd.read_csv(FIXTURES / "cases" / f"{name}.csv")
    return table.drop(columns="v").to_numpy(), table.v.to_numpy()


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_twins_do_not_make_noise_predictable(name):
    """Each sample gives its twin away, and tells nothing about the ground between."""
    (points, columns), way, log = noise(80), VALIDATIONS[name], Log()
    layer = point_layer(np.vstack([points, points + 0.03]), **{k: np.tile(v, 2) for k, v in columns.items()})
    settings = {"FIELD": None if "FIELDS" in way.settings else "v", **way.settings, **way.typed}
    settings.update(CUTOFFS=None, MODEL_TEXT=SMOOTH, CELL_SIZE=25, CROSS_VALIDATION="memory:")
    declared = {key: value for key, value in settings.items() if value is not None}
    found = run(way.tool, log, INPUT=layer, **declared)
    assert found["VARIANCE_EXPLAINED"] > 0.6 and found["MAP_VARIANCE_EXPLAINED"] < 0.05
    assert "little more than" in log.text and "only close to the samples" in log.text


def test_the_error_between_lines():
    model = "0.0013 nugget + 0.033 exponential(8.7) + 6.4 cubic(624)"  # as fitted; the benchmark types none
    true, usual, at_map = errors(*case("lines"), *case("lines_truth"), MODEL_TEXT=model)
    assert usual < true / 1.5 < at_map < 1.5 * true


def test_twins_have_the_error_of_the_survey_without_them(page):
    layout, settings = scattered(0, count=150), {"MODEL_TEXT": "0.001 nugget + 1 exponential(300)"}
    points, values = layout.points, layout.values
    settings["CELL_SIZE"] = 20
    once, _ = page(points, values, **settings)
    twice, text = page(np.vstack([points, points + np.array([0.03, 0])]), np.tile(values, 2), **settings)
    assert twice["RMSE"] < once["RMSE"] / 10 and twice["MAP_RMSE"] == pytest.approx(once["RMSE"], rel=0.2)
    assert f"map's cells are, it explains {twice['MAP_VARIANCE_EXPLAINED']:.0%} of the variance" in text
    assert "Error and distance from the samples" in text


def test_on_an_even_survey_it_is_leaving_one_out(page):
    layout = scattered(0, count=200)
    found, text = page(layout.points, layout.values, MODEL_TEXT="1 exponential(300)")
    assert found["MAP_RMSE"] == found["RMSE"] and "For samples left out in turn" in text


@pytest.mark.parametrize("limit", [{}, {"RADIUS": 100}, {"FOOTPRINT": 1}], ids=str)
def test_ground_that_no_test_reaches_does_not_pass(limit, page):
    """A plane is predicted well at every distance that the survey can test."""
    points = scattered(0, count=200).points
    (west, south), values = ORIGIN, (points - ORIGIN).sum(axis=1)
    settings = {"EXTENT": f"{west},{west + 5000},{south},{south + 1000}", "CELL_SIZE": 50, **limit}
    _, text = page(points, values, MODEL_TEXT="1 power(1.9)", **settings)
    is_unchecked = "Not checked, because" in text and "than any of them could be tested" in text
    assert is_unchecked == ("at best" in text) == (not limit)
    assert ("<td>Predictive skill</td><td>v</td>" in text) == bool(limit)
