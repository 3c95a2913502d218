"""The Jura topsoils, as R's gstat has them. resources/README.md gives the credit."""

import pandas as pd

from . import FIXTURES


def jura():
    """All 359 rows, the 259 of the prediction set first. Xloc and Yloc are in km."""
    return pd.read_csv(FIXTURES / "jura.csv")
