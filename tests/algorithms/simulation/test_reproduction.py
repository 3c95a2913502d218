import numpy as np
import pytest

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.simulation.reproduction import normality_ratio
from jazida.algorithms.variography.experimental.directions import Direction
from jazida.algorithms.variography.experimental.lags import Lags
from jazida.algorithms.variography.experimental.variograms import experimental_variograms


def test_the_normality_ratio_tells_a_gaussian_field_from_a_mosaic_with_the_same_histogram():
    rng, points = np.random.default_rng(0), np.column_stack([np.arange(4000.0), np.zeros(4000)])
    smooth, mosaic = np.convolve(rng.normal(size=4009), np.ones(10), "valid"), rng.normal(size=400).repeat(10)
    for values, expected in (smooth, 1), (mosaic, np.sqrt(0.1)):  # one step in ten crosses a contact
        (found,) = experimental_variograms(
            points, values, Lags(1, 1), [Direction()], Journal(), normality_ratio
        )
        assert found.value[0] == pytest.approx(expected, abs=0.03)
