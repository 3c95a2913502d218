import numpy as np
import pytest

from jazida.algorithms.resources.audit import Audit
from jazida.algorithms.resources.findings import Supported, examine


@pytest.mark.parametrize(("length", "place"), [(100_000, "41500 to 42000"), (0.2, "0.083 to 0.084")])
def test_a_narrow_swath_is_named_by_its_own_ends(length, place):
    places = (np.arange(2000)[:, None] + 0.5) * length / 2000
    values = np.random.default_rng(0).uniform(5, 15, 2000)
    estimates = np.where(np.arange(2000) // 10 == 83, values.min(), values)
    audit = Audit(places, values, np.ones(2000), [np.linspace(0, length, 201)])
    audit.add(places, np.arange(2000), estimates)
    (fault,) = [fault for _, faults in examine("a", audit, 0.05, Supported()) for fault in faults]
    assert f"too low from X = {place}:" in fault
