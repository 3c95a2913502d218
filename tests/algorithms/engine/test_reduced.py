"""A finite range lets all-neighbour kriging work in a small span. The results must not notice."""

import numpy as np
import pytest

from jazida.algorithms.engine import solver as engine
from jazida.algorithms.engine.drift import Means
from jazida.algorithms.engine.layout import Layout
from jazida.algorithms.engine.reduced import ReducedFactor
from jazida.algorithms.engine.search import Search
from jazida.algorithms.space.tiles import Tile, block_offsets
from jazida.algorithms.variography.coregionalization import Coregionalization
from jazida.algorithms.variography.formats.model_text import parse_model

MODEL = parse_model("0.1 nugget + 0.6 spherical(12, 5, azimuth=30) + 0.3 cubic(7)")


@pytest.mark.parametrize("block", [None, block_offsets([9, 9], [2, 2])])
@pytest.mark.parametrize(
    ("variables", "settings"),
    [(1, {}), (1, {"means": Means.KNOWN}), (1, {"degree": 1}), (2, {"wanted": (0, 1)})],
)
def test_it_equals_the_plain_solution(monkeypatch, variables, settings, block):
    rng = np.random.default_rng(0)
    layout = Layout.of(rng.uniform(0, 100, (700, 2)), rng.random((700, variables)) < 0.95)
    model = Coregionalization.intrinsic(MODEL, np.array([[1, 0.5], [0.5, 2]])[:variables, :variables])
    values, routes = rng.normal(size=(len(layout), 2)), set()
    on_samples = layout.coordinates[layout.sites[layout.variables == 0]]
    on_samples = on_samples[(np.abs(on_samples - 50) < 15).all(axis=1)]
    tile = Tile(np.vstack([on_samples, rng.uniform(30, 70, (700, 2))]), block)

    def read(solution, _):
        routes.add(type(solution._factor))
        arrays = solution.estimate(values), solution.error_covariance, solution.weights, solution.variance
        return {number: np.moveaxis(array, -1, 0) for number, array in enumerate(arrays)}

    ours = engine.Kriging.build(layout, model, Search(0), **settings).map(tile, read)
    assert routes == {ReducedFactor}
    monkeypatch.setattr(engine, "_MANY_ROWS", np.inf)
    plain = engine.Kriging.build(layout, model, Search(0), **settings).map(tile, read)
    for name in plain:
        np.testing.assert_allclose(ours[name], plain[name], atol=1e-9)
    assert block is not None or not ours[3][: len(on_samples), 0].any()


def test_remembered_tables_are_told_apart_even_when_there_are_too_many():
    rng = np.random.default_rng(1)
    kriging = engine.Kriging.build(Layout.of(rng.uniform(0, 100, (700, 2))), MODEL, Search(0))
    tables = rng.normal(size=(4, 700, 200))

    def read(solution, _):
        assert type(solution._factor) is ReducedFactor
        for table in [*tables, tables[0]]:
            np.testing.assert_allclose(solution.estimate(table)[0], table.T @ solution.weights[0], atol=1e-9)
        return {"variance": solution.variance[0]}

    kriging.map(Tile(rng.uniform(40, 60, (50, 2))), read)
