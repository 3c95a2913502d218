"""From drillhole tables with long assays to the automatic model of their composites."""

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.automatic import automatic_model
from support import FIXTURES
from support.misleading import elongation
from support.qgis_app import read_layer, run


def test_the_composites_of_long_assays_do_not_steer_the_anisotropy():
    tables = {id: FIXTURES / "cases" / f"long_assays_{id.lower()}.csv" for id in ("COLLARS", "INTERVALS")}
    composites = read_layer(run("compositedrillholes", **tables, LENGTH=10, OUTPUT="memory:")["OUTPUT"])
    journal = Journal()
    model = automatic_model(composites[["x", "y", "z"]].to_numpy(), composites.fe.to_numpy(), journal)
    assert elongation(model) < 2
    assert "repeat a neighbour's value" in journal.notes[0]
