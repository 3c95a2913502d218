import pytest

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.validation.advice import advise_on_validation

SOUND = {"validated": 100, "variance_explained": 0.6, "mean_error": 0, "standard_error": 0.1, "rmse": 1}


@pytest.mark.parametrize(("spread", "words"), [(0.504, "0.5 times"), (1, None), (1234, "1,200 times")])
def test_a_wrong_variance_is_told_in_plain_figures(spread, words):
    journal = Journal()
    advise_on_validation("Cu", {**SOUND, "z_score_variance": spread**2}, 100, journal)
    assert [words in warning for warning in journal.warnings] == [True] * bool(words)
