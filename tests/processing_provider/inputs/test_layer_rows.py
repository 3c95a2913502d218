"""A layer's features are copied to an output one by one."""

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingFeatureSource

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.processing_provider.inputs.layer_rows import LayerRows
from support.estimators import VALUES, survey


class CountingSource(QgsProcessingFeatureSource):
    given = 0

    def getFeatures(self, *arguments):
        for self.given, feature in enumerate(super().getFeatures(*arguments), 1):
            yield feature


def test_no_feature_is_read_before_it_is_needed():
    layer = survey()
    source = CountingSource(layer, QgsProcessingContext())
    copied = [(row["v"], source.given) for row in LayerRows("INPUT", source, Journal()).features()]
    assert copied == list(zip(VALUES, range(1, 41)))


def test_a_layer_that_loses_a_feature_during_the_run_is_refused():
    layer = survey()
    rows = LayerRows("INPUT", QgsProcessingFeatureSource(layer, QgsProcessingContext()), Journal())
    assert len(rows) == 40
    layer.dataProvider().deleteFeatures([5])
    with pytest.raises(InputError, match="changed during the run"):
        list(rows.features())
    with pytest.raises(InputError, match="changed during the run"):
        rows.cells("v")


def test_a_batch_is_read_only_when_it_is_needed():
    layer = survey()
    source = CountingSource(layer, QgsProcessingContext())
    batches = LayerRows("BLOCKS", source, Journal()).batches(["v"], 15)
    read = [(len(points), column[0], source.given) for points, (column,) in batches]
    assert read == [(15, VALUES[0], 15), (15, VALUES[15], 30), (10, VALUES[30], 40)]
