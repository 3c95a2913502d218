import numpy as np
import pytest
from matplotlib.cm import ScalarMappable

from jazida.processing_provider.outputs.styles import Ramp


@pytest.mark.parametrize("ramp", Ramp)
def test_layers_have_the_colours_of_the_reports(ramp):
    ours = [colour.getRgbF() for colour in ramp.colours(7)]
    np.testing.assert_allclose(
        ours, ScalarMappable(cmap=ramp.value).get_cmap()(np.linspace(0, 1, 7)), atol=0.04
    )
