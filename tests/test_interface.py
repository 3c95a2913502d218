"""Scripts keep working, and the reference says what the toolbox does."""

import pytest

import interface
import write_reference
from interface import Promise
from support.qgis_app import start

FROZEN = {
    ("krige", "INPUT"): Promise("layer", True, ()),
    ("krige", "METHOD"): Promise("choice", False, ("Simple", "Ordinary, or with a drift")),
}


def test_the_reference_is_current():
    start()
    is_current = write_reference.REFERENCE.read_text("utf-8") == write_reference.reference()
    assert is_current, "docs/reference.md is stale. Run `make reference`, and commit what it changes."


def test_the_frozen_interface_still_holds():
    start()
    frozen = interface.read(interface.FROZEN)
    assert frozen["ordinarykriging", "FIELD"] == Promise("field", True, ())
    assert frozen["dynamicclassification", "METHOD"] == Promise("choice", False, ("Soares", "Optimal"))
    assert list(interface.breaches(frozen, interface.current())) == []


@pytest.mark.parametrize(
    ("name", "promise", "breach"),
    [
        ("INPUT", None, "is gone"),
        ("INPUT", Promise("raster", True, ()), "is now raster"),
        ("METHOD", Promise("choice", False, ("Ordinary, or with a drift", "Simple")), "had the options"),
        ("METHOD", Promise("choice", False, ("Simple",)), "had the options"),
        ("METHOD", FROZEN["krige", "METHOD"]._replace(required=True), "newly required"),
        ("MEAN", Promise("number", True, ()), "newly required"),
    ],
)
def test_a_breach_is_noticed(name, promise, breach):
    now = {key: each for key, each in {**FROZEN, ("krige", name): promise}.items() if each}
    (found,) = interface.breaches(FROZEN, now)
    assert name in found and breach in found


def test_additions_are_allowed_and_then_frozen(tmp_path):
    now = {
        ("krige", "INPUT"): Promise("layer", False, ()),
        ("krige", "METHOD"): Promise("choice", False, (*FROZEN["krige", "METHOD"].options, "Other")),
        ("krige", "MEAN"): Promise("number", False, ()),
        ("simulate", "INPUT"): Promise("layer", True, ()),
    }
    assert list(interface.breaches(FROZEN, now)) == []
    interface.write(tmp_path / "frozen.csv", now)
    assert interface.read(tmp_path / "frozen.csv") == now
