"""Python packages that are missing, or there but broken. tests/test_desktop_tour.py has SciPy in QGIS Desktop."""

import json
import os
import subprocess
import sys

import pytest

from jazida.algorithms.runtime.packages import package_failure
from package import build_zip
from qgis_profile import Profile
from support import ROOT
from support.every_tool import CALLS

WITHOUT_PACKAGES = """
import builtins, json, sys
from pathlib import Path

def refusing_pandas(name, names=None, *more, usual=builtins.__import__, **options):
    if name.partition(".")[0] == "pandas" and names["__name__"].startswith("jazida"):  # the tests need it
        raise ModuleNotFoundError("No module named 'pandas'", name="pandas")
    return usual(name, names, *more, **options)

builtins.__import__ = refusing_pandas
sys.modules.update(shapely=None, matplotlib=None)
from qgis.core import QgsProcessingException
from support.every_tool import CALLS, Inputs, call
from support.qgis_app import make_layer, run
from support.studio import opened, survey

found = {"reports": {}, "refusals": []}
for tool in CALLS:
    folder = Path(sys.argv[1]) / tool
    folder.mkdir()
    found["reports"][tool] = call(tool, Inputs(folder)).get("REPORT")
given = Inputs(folder)
mask = make_layer(["POLYGON((0 0, 9e6 0, 0 9e6, 0 0))"], kind="Polygon")
for tool, more in ("ordinarykriging", {"MASK": mask}), ("decluster", {"METHOD": VORONOI}):
    try:
        run(tool, **CALLS[tool](given), **more)
    except QgsProcessingException as error:
        found["refusals"].append(str(error))
studio = opened(survey())
found["studio"] = not studio.grab().isNull() and studio.bench.trial is not None
studio.close()
print(json.dumps(found), flush=True)
"""


@pytest.fixture(scope="module")
def without_packages(tmp_path_factory):
    from jazida.algorithms.exploration.decluster import Declustering

    script = WITHOUT_PACKAGES.replace("VORONOI", str(Declustering.VORONOI.value))
    command = sys.executable, "-c", script, tmp_path_factory.mktemp("runs")
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_every_tool_and_the_studio_need_neither_pandas_nor_shapely_nor_matplotlib(without_packages):
    assert without_packages["studio"] and set(without_packages["reports"]) == set(CALLS)
    reports = list(filter(None, without_packages["reports"].values()))
    assert len(reports) > 20 and not any("<img" in report for report in reports)
    kriging = without_packages["reports"]["ordinarykriging"]
    assert kriging.count("matplotlib, which this QGIS lacks") == 1
    assert '<p class="verdict">' in kriging and "<table>" in kriging
    assert len(without_packages["refusals"]) == 2
    for message in without_packages["refusals"]:
        assert "shapely, which this QGIS lacks" in message and "Traceback" not in message


def test_qgis_process_names_a_scipy_that_will_not_load(tmp_path):
    profile = Profile(tmp_path / "profile")
    profile.install_zip(build_zip(tmp_path))
    scipy = profile.plugins.parent / "scipy"  # QGIS looks here first
    scipy.mkdir()
    (scipy / "__init__.py").write_text("raise ImportError('DLL load failed')")
    for name in "ordinarykriging", "classmap":
        with pytest.raises(
            RuntimeError, match=r"scipy, which is there but will not load.*DLL load"
        ) as failure:
            profile.run(f"jazida:{name}", INPUT=ROOT / "resources" / "jura.gpkg", FIELD="Co")
        assert "Traceback" not in str(failure.value)


def failure_of(source, module):
    """What Jazida says of an error raised while this module is being loaded."""
    try:
        exec(source, {"__name__": module})
    except Exception as error:
        return package_failure(error)


@pytest.mark.parametrize(
    ("module", "source", "cause"),
    [
        ("scipy.linalg", "raise ImportError('DLL load failed')", "ImportError: DLL load failed"),
        ("matplotlib.transforms", "raise AttributeError('_ARRAY_API not found')", "_ARRAY_API not found"),
        ("shapely.geos", "raise OSError('Could not find\\n lib geos_c')", "Could not find lib geos_c"),
        ("matplotlib", "import a_package_that_it_needs", "No module named 'a_package_that_it_needs'"),
    ],
)
def test_a_broken_package_is_named_with_its_cause(module, source, cause):
    message = failure_of(source, module)
    assert f"package {module.partition('.')[0]}, which is there but will not load" in message
    assert cause in message


def test_our_own_faults_are_not_blamed_on_a_package():
    assert failure_of("import numpy; numpy.ones(2) + numpy.ones(3)", "jazida.a") == ""
    assert failure_of("import numpy; numpy.linalg.inv([[0.0]])", "jazida.a") == ""
    assert failure_of("from jazida import nothing", "jazida.a") == ""


@pytest.mark.parametrize(
    ("platform", "remedy"),
    [("linux", "sudo apt install python3-scipy"), ("win32", "OSGeo4W Setup"), ("darwin", "another release")],
)
def test_the_remedy_is_that_of_the_platform(monkeypatch, platform, remedy):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "scipy", None)
        patch.setattr(sys, "platform", platform)
        message = failure_of("import scipy", "jazida.a")
    assert remedy in message and ("apt" in message) == (platform == "linux")
