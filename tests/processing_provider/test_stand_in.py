"""The toolbox is filled from an index, which must say what the tools say."""

import write_index
from qgis.core import QgsApplication

from support.qgis_app import start
from support.start_up import load_in_new_qgis


def shown(algorithm):
    """All that QGIS reads from a registered algorithm."""
    texts = algorithm.displayName(), algorithm.groupId(), algorithm.group(), algorithm.shortHelpString()
    # Whether a blank text is empty or null depends on the version of QGIS.
    parameters = [
        {key: None if value == "" else value for key, value in write_index.saved(each).items()}
        for each in algorithm.parameterDefinitions()
    ]
    outputs = [(each.name(), each.type(), each.description()) for each in algorithm.outputDefinitions()]
    return texts, algorithm.tags(), int(algorithm.flags()), parameters, outputs


def test_the_index_is_current():
    start()
    stale = "resources/toolbox.json is stale. Run `make reference`, and commit what it changes."
    provider = QgsApplication.processingRegistry().providerById("jazida")
    tools = [tool for _, tool in (*write_index.tools(), *write_index.models())]
    assert sorted(each.name() for each in provider.algorithms()) == sorted(each.NAME for each in tools), stale
    for tool in tools:
        tool.initAlgorithm()
        stand_in = provider.algorithm(tool.NAME)
        assert shown(stand_in) == shown(tool), stale
        assert type(stand_in.createInstance()) is type(tool), stale


def test_loading_imports_no_tool_and_no_heavy_package():
    loaded = load_in_new_qgis()
    assert loaded["tools"] > 30 and "jazida.plugin" in loaded["modules"]
    heavy = (
        "scipy",
        "pandas",
        "matplotlib",
        "shapely",
        "jazida.algorithms",
        "jazida.processing_provider.tools",
    )
    # Of the core, only what speaks of missing packages and in other languages. Those need no package themselves.
    light = ["", ".runtime", ".runtime.packages", ".runtime.translation"]
    assert sorted(name for name in loaded["modules"] if name.startswith(heavy)) == [
        f"jazida.algorithms{each}" for each in light
    ]
