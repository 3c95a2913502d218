"""Short ways to declare Processing's standard parameters. Each one has help, and is optional unless it says so."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any, Union

from qgis.core import (
    QgsProcessingOutputDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition as Parameter,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...algorithms.runtime.translation import tr
from .. import compat

Declaration = Union[Parameter, QgsProcessingOutputDefinition]

MODEL_FILES = "Model files (*.json)"


def described(parameter: Parameter, help: str) -> Parameter:
    parameter.setHelp(html.escape(help, quote=False))  # a tooltip would take "<0.5" for a tag
    return parameter


def advanced(*parameters: Parameter) -> list[Parameter]:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | compat.ADVANCED)
    return list(parameters)


def optional(parameter: Parameter) -> Parameter:
    """For a choice or a flag that is new to a released tool. The modeler would refuse stored models that lack it."""
    parameter.setFlags(parameter.flags() | compat.OPTIONAL)
    return parameter


def number(name: str, label: str, help: str, default: float | None = None, **limits: float) -> Parameter:
    """`limits` are Processing's minValue and maxValue."""
    parameter = QgsProcessingParameterNumber(name, label, compat.DOUBLE, default, default is None, **limits)
    return described(parameter, help)


def length(name: str, label: str, help: str) -> Parameter:
    """A distance in the working units. Processing's own distance type would offer degrees instead."""
    return number(name, label, help, minValue=0)


def integer(name: str, label: str, help: str, default: int | None = None, **limits: int) -> Parameter:
    parameter = QgsProcessingParameterNumber(name, label, compat.INTEGER, default, default is None, **limits)
    return described(parameter, help)


def choice(name: str, label: str, help: str, options: Sequence[str], default: int = 0) -> Parameter:
    """The options' numbers are public: add new ones only at the end."""
    return described(QgsProcessingParameterEnum(name, label, list(options), defaultValue=default), help)


def flag(name: str, label: str, help: str, default: bool = False) -> Parameter:
    return described(QgsProcessingParameterBoolean(name, label, default), help)


def text(name: str, label: str, help: str) -> Parameter:
    return described(QgsProcessingParameterString(name, label, optional=True), help)


def layer(
    name: str, label: str, help: str, kind: Any = compat.POINT_LAYER, required: bool = False
) -> Parameter:
    return described(QgsProcessingParameterFeatureSource(name, label, [kind], optional=not required), help)


def field(name: str, label: str, help: str, parent: str = "INPUT", required: bool = False) -> Parameter:
    """Any field will do, since laboratories' numbers often arrive as text."""
    return described(
        QgsProcessingParameterField(name, label, None, parent, compat.ANY_FIELD, optional=not required), help
    )


def fields(name: str, label: str, help: str, parent: str = "INPUT", required: bool = False) -> Parameter:
    parameter = field(name, label, help, parent, required)
    parameter.setAllowMultiple(True)
    return parameter


def raster(name: str, label: str, help: str, required: bool = False) -> Parameter:
    return described(QgsProcessingParameterRasterLayer(name, label, optional=not required), help)


def rasters(name: str, label: str, help: str, required: bool = False) -> Parameter:
    parameter = QgsProcessingParameterMultipleLayers(name, label, compat.RASTER_LAYER, optional=not required)
    return described(parameter, help)


def crs(name: str, label: str, help: str) -> Parameter:
    return described(QgsProcessingParameterCrs(name, label, optional=True), help)


def model_file(name: str, label: str, help: str) -> Parameter:
    return described(QgsProcessingParameterFile(name, label, optional=True, fileFilter=MODEL_FILES), help)


def raster_output(name: str, label: str, help: str, by_default: bool = False) -> Parameter:
    parameter = QgsProcessingParameterRasterDestination(
        name, label, optional=True, createByDefault=by_default
    )
    return described(parameter, help)


def layer_output(
    name: str, label: str, help: str, kind: Any = compat.POINT_LAYER, by_default: bool = False
) -> Parameter:
    parameter = QgsProcessingParameterFeatureSink(
        name, label, kind, optional=True, createByDefault=by_default
    )
    return described(parameter, help)


def file_output(name: str, label: str, help: str, files: str, by_default: bool = False) -> Parameter:
    parameter = QgsProcessingParameterFileDestination(
        name, label, files, optional=True, createByDefault=by_default
    )
    return described(parameter, help)


def report_output(help: str) -> Parameter:
    return file_output("REPORT", "Report", help, "HTML files (*.html)", by_default=True)


def translated(declared: Declaration) -> Declaration:
    declared.setDescription(tr(declared.description()))
    if isinstance(declared, QgsProcessingParameterEnum):
        declared.setOptions(list(map(tr, declared.options())))
    if isinstance(declared, Parameter):
        described(declared, tr(html.unescape(declared.help())))
    return declared
