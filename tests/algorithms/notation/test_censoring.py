import pytest

from jazida.algorithms.notation.censoring import companion_of, join_censoring
from jazida.algorithms.runtime.journal import Journal


@pytest.mark.parametrize(
    "names",
    [
        ["Cu", "CU_LIM"],
        # As GDAL cuts a name and its companion's for a Shapefile, in UTF-8 or in Latin-1.
        ["Cu_ppm_1", "Cu_ppm_1_l"],
        ["Cu_ppm_ICP", "Cu_ppm_I_1"],
        ["Arsenic__2", "Arsenic__3"],
        ["Elemento_9", "Elemento10"],
        ["Arsênio", "Arsênio_l"],
        ["Arsênio", "Arsênio_li"],
        ["Arsênio_pp", "Arsênio__1"],
    ],
)
def test_a_companion_is_found_under_a_cut_name(names):
    assert companion_of(0, names) == 1


@pytest.mark.parametrize(
    "names", [["Cu"], ["Au_ppm_FA1", "Au_ppm_FA2"], ["Arsenic_1", "Arsenic_2"], ["Cu_ppm_2019", "Cu_ppm_20"]]
)
def test_a_repeat_assay_is_no_companion(names):
    assert companion_of(0, names) is None


def test_only_cells_that_still_match_their_marks_get_them_back():
    journal = Journal()
    cells, marks = [0.25, 0.25, 3.0, None, 7.0, 9.0], ["<0.5", "<5", ">3", "ND", None, "5 ppb"]
    assert join_censoring(cells, marks, "Cu", journal) == ["<0.5", 0.25, ">3", "ND", 7, 9]
    assert "1 of 6 values: changed" in journal.warnings[0]
