"""A layer's features are copied to an output one by one."""

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingFeatureSource

from jazida.algorithms.errors import InputError
from jazida.algorithms.journal import Journal
from jazida.processing_provider.inputs.point_rows import PointRows
from support.estimators import VALUES, survey


class CountingSource(QgsProcessingFeatureSource):
    given = 0

    def getFeatures(self, *arguments):
        for self.given, feature in enumerate(super().getFeatures(*arguments), 1):
            yield feature


def test_no_feature_is_read_before_it_is_needed():
    layer = survey()
    source = CountingSource(layer, QgsProcessingContext())
    copied = [
        (row["v"], source.given) for row in PointRows("INPUT", source, [], Journal()).features(Journal())
    ]
    assert copied == list(zip(VALUES, range(1, 41)))


def test_a_layer_that_loses_a_feature_during_the_run_is_refused():
    layer = survey()
    rows = PointRows("INPUT", QgsProcessingFeatureSource(layer, QgsProcessingContext()), [], Journal())
    layer.dataProvider().deleteFeatures([5])
    with pytest.raises(InputError, match="changed during the run"):
        list(rows.features(Journal()))
