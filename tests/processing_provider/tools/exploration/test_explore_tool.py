import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from scipy import stats
from scipy.spatial.distance import pdist

from jazida.algorithms.exploration import description
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.experimental.lags import Lags
from support.qgis_app import Log, point_layer, read_layer, run

RNG = np.random.default_rng(1)
POINTS = RNG.uniform(0, 1000, (80, 2)) + np.array([500_000, 5_000_000])
CU, ZN, PB, LENGTH = RNG.lognormal(2, 1, (4, 80))


def test_statistics_agree_with_scipy_and_with_decluster():
    texts = ["<2"] * 6 + [">90"] * 2 + [None] * 16 + [f"{value:.2f}" for value in ZN[24:]]
    layer = point_layer(POINTS, cu=CU, zn=texts, length=LENGTH)
    table = run("explore", INPUT=layer, FIELDS=["cu", "zn"], WEIGHT_FIELD="length", TABLE="memory:")["TABLE"]
    cu, zn = read_layer(table).to_dict("records")
    expected = {
        "count": 80,
        "censored": 0,
        "mean": stats.tmean(CU),
        "weighted": np.average(CU, weights=LENGTH),
        "declust": run("decluster", INPUT=layer, FIELD="cu", OUTPUT="memory:")["DECLUSTERED_MEAN"],
        "variance": stats.tvar(CU),
        "cv": stats.variation(CU, ddof=1),
        "skewness": stats.skew(CU),
        "kurtosis": stats.kurtosis(CU),
        **dict(zip(["q1", "median", "q3"], stats.scoreatpercentile(CU, [25, 50, 75]))),
    }
    assert {name: cu[name] for name in expected} == pytest.approx(expected)
    assert (zn["count"], zn["censored"]) == (64, 8 / 64)


def test_awkward_fields_do_not_stop_the_others(tmp_path):
    columns = {
        "<b>$cu^$": CU,
        "zn": ZN,
        "pb": PB,
        "flat": [3.0] * 80,
        "empty": [None] * 80,
        "two": [-1.0, 2.0] + [None] * 78,
        "vague": ["1,234"] * 80,
    }
    log, report = Log(), tmp_path / "report.html"
    layer = point_layer(POINTS, **columns)
    table = run("explore", log, INPUT=layer, FIELDS=list(columns), TABLE="memory:", REPORT=report)["TABLE"]
    assert read_layer(table)["count"].tolist() == [80, 80, 80, 80, 0, 2]
    assert "not plotted: flat, empty" in log.text
    assert "vague was left out" in log.text
    page = report.read_text(encoding="utf-8")
    assert "geometric mean of these 3" in page
    assert "<b>" not in page


def test_with_no_field_chosen_the_numeric_ones_are_described():
    rock, rows = ["granite"] * len(CU), range(len(CU))
    layer = point_layer(POINTS, ID=rows, cu=CU, rock=rock, zn=ZN, mass=PB)
    table = read_layer(run("explore", INPUT=layer, WEIGHT_FIELD="mass", TABLE="memory:")["TABLE"])
    assert table["field"].tolist() == ["cu", "zn"]
    with pytest.raises(QgsProcessingException, match="FIELDS is blank"):
        run("explore", INPUT=point_layer(POINTS, rock=rock))


def test_log_ratio_correlations_ignore_dilution_and_units():
    table = pd.DataFrame({"cu": CU, "zn": ZN, "pb": PB})
    diluted = table.mul(LENGTH, axis=0) * [1, 1e4, 1]
    logs = np.log(table.to_numpy() / stats.gmean(table, axis=1)[:, None])
    found = description.correlations(description.centred_log_ratios(diluted.to_numpy())[1])
    assert found == pytest.approx(np.corrcoef(logs.T))


def test_standardized_variogram_is_a_share_of_the_variance():
    variogram = description.standardized_variogram(POINTS, CU, Lags(200, 3), Journal())
    halves = pdist(CU[:, None], "sqeuclidean") / 2
    assert variogram.semivariance[0] == pytest.approx(halves[pdist(POINTS) <= 200].mean() / stats.tvar(CU))
