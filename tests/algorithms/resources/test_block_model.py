"""A block model that is given as plain rows, as in Python."""

import numpy as np

from jazida.algorithms.notation.settings import build
from jazida.algorithms.resources import block_model
from jazida.algorithms.resources.grade_tonnage import GradeTonnage
from jazida.algorithms.results.tables import Wanted
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.samples.rows import Rows


class Blocks(Rows):
    title, names, crs, has_points = "blocks", ["Cu"], None, True
    points = np.array([(x, y, np.nan) for x in (0, 10, 20) for y in (0, 10)])

    def __init__(self, grades):
        super().__init__("BLOCKS", Journal())
        self.grades = grades

    def stored(self, index):
        return self.grades


def weigh(grades):
    journal = Journal()
    given = {"BLOCKS": Blocks(grades), "FIELD": "Cu", "CUTOFFS": [0, 3], "BLOCK_SIZE": (10, 10), "DENSITY": 2}
    result = build(GradeTonnage, given.get, journal).apply(Wanted(all=True), journal)
    return result.outputs["OUTPUT"].columns, journal


def test_every_batch_counts(monkeypatch):
    monkeypatch.setattr(block_model, "BATCH", 4)
    table, _ = weigh([1, 2, None, 3, 4, 5])
    assert table["tonnes"].tolist() == [1000, 600]
    assert table["grade"].tolist() == [3, 4]


def test_several_codes_draw_one_warning():
    _, journal = weigh([1, -999, -999, -9999, -9999, -9999])
    (warning,) = [each for each in journal.warnings if "NoData" in each]
    assert "2 codes, which were taken as values: -9999 3 times, -999 2 times." in warning
