"""Reads or refuses the values that a script, a model or a batch gives.

Left to itself, Processing takes what it cannot read for a blank, 0 or True, and checks nothing in a model's steps.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition as Setting,
    QgsProcessingParameters,
    QgsProperty,
    QgsRectangle,
)

from ..algorithms.notation.numbers import quoted, read_number
from ..algorithms.runtime.errors import InputError
from ..algorithms.runtime.journal import Journal
from .compat import INTEGER, plain_value
from .labels import every_id

_TRUTHS = {
    **dict.fromkeys(["1", "1.0", "true", "t", "yes", "y", "on"], True),
    **dict.fromkeys(["0", "0.0", "false", "f", "no", "n", "off"], False),
}
_NO_LIMIT = 1e300  # Processing's own limits are the largest floats


def read_values(
    algorithm: QgsProcessingAlgorithm,
    parameters: Mapping[str, Any],
    context: QgsProcessingContext,
    journal: Journal,
) -> dict[str, Any]:
    """The parameters, each in a form that Processing reads rightly, and None if it is blank."""
    _check_names(algorithm, parameters, journal)
    values = dict(parameters)
    for setting in algorithm.parameterDefinitions():
        name, reader = setting.name(), _READERS.get(setting.type())
        if reader and name in values:
            value = _plain(_evaluated(name, values[name], context))
            is_blank = value is None or value == [] or (isinstance(value, str) and not value.strip())
            values[name] = None if is_blank else reader(setting, value, context)
            if setting.type() == "number" and not is_blank:
                _note_rounding(setting, values[name], journal)
    return values


def _check_names(algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any], journal: Journal) -> None:
    """A script may hand the same settings to several tools, so only a name that no tool has is a sure slip."""
    known = [each.name() for each in algorithm.parameterDefinitions()]
    free = [name for name in known if name not in parameters]
    for name in [str(name) for name in parameters if name not in known and parameters[name] is not None]:
        message = f"This tool has no parameter called {quoted([name])}."
        meant = get_close_matches(name.upper(), free, 1, 0.8)
        if meant:
            message += " " + f"Did you mean {meant[0]}?"
        if meant and name not in every_id():
            raise InputError(message)
        journal.warn(f"{message} " + "It was ignored.")


def _evaluated(name: str, value: Any, context: QgsProcessingContext) -> Any:
    if not isinstance(value, QgsProperty):
        return value
    result = plain_value(value.value(context.expressionContext())[0])
    if result is None and value.isActive() and value.expressionString().strip():
        expression = QgsExpression(value.expressionString())
        expression.evaluate(context.expressionContext())
        if fault := expression.parserErrorString() or expression.evalErrorString():
            raise InputError(f"The expression in {name} cannot be evaluated: {fault.strip()}")
    return result


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, and tuples, which Qt does not know, as Python's numbers and lists."""
    value = value.tolist() if hasattr(value, "tolist") else plain_value(value)
    return [_plain(each) for each in value] if isinstance(value, (list, tuple, range)) else value


def _refusal(setting: Setting, value: Any, wanted: str) -> InputError:
    shown = str(value)[:60].replace("'", "")
    return InputError(f"{setting.name()} cannot be '{shown}'. Give it {wanted}.")


def _single(value: Any) -> Any:
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _number(setting: Any, value: Any, context: QgsProcessingContext) -> float:
    value = _single(value)
    number = read_number(value, setting.name()) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, (int, float)) or not abs(number) < math.inf:
        raise _refusal(setting, value, "a finite number, such as 12.5, with no unit")
    low, high = setting.minimum(), setting.maximum()
    if not low <= number <= high:
        limits = f"a number from {low:g} to {high:g}" if high < _NO_LIMIT else f"{low:g} or more"
        raise _refusal(setting, value, limits if low > -_NO_LIMIT else f"{high:g} or less")
    return float(number)


def _note_rounding(setting: Any, number: float, journal: Journal) -> None:
    if setting.dataType() == INTEGER and not math.isclose(number, round(number)):
        journal.warn(f"{setting.name()} takes a whole number, so {number:g} was rounded to {round(number)}.")


def _choice(setting: Any, value: Any, context: QgsProcessingContext) -> int:
    """An option's number, or its label."""
    text = str(_single(value)).strip().casefold()
    for number in range(len(setting.options())):
        if text in (str(number), f"{number}.0"):
            return number
    labels = [option.casefold() for option in setting.options()]
    if text in labels and not text.isdigit():
        return labels.index(text)
    options = "; ".join(f"{number} “{option}”" for number, option in enumerate(setting.options()))
    raise _refusal(setting, value, f"the number of an option: {options}")


def _flag(setting: Setting, value: Any, context: QgsProcessingContext) -> bool:
    truth = _TRUTHS.get(str(_single(value)).strip().casefold())
    if truth is None:
        raise _refusal(setting, value, "true or false")
    return truth


def _text(setting: Setting, value: Any, context: QgsProcessingContext) -> str:
    """A script's list is the same as one typed with semicolons."""
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, (str, int, float)) for item in items):
        raise _refusal(setting, value, "text, or a list of words or numbers")
    return "; ".join(
        f"{item:.0f}" if isinstance(item, float) and item.is_integer() else str(item) for item in items
    )


def _field(setting: Any, value: Any, context: QgsProcessingContext) -> Any:
    value = value if setting.allowMultiple() else _single(value)
    names = value if isinstance(value, list) and setting.allowMultiple() else [value]
    if not all(isinstance(name, (str, int)) for name in names):
        wanted = "a list of fields' names" if setting.allowMultiple() else "the name of one field"
        raise _refusal(setting, value, wanted)
    return [str(name) for name in value] if isinstance(value, list) else str(value)


def _crs(setting: Setting, value: Any, context: QgsProcessingContext) -> Any:
    # A blank dialog gives an invalid CRS, or the project's, which may have none.
    if isinstance(value, (QgsCoordinateReferenceSystem, QgsMapLayer)) or value == "ProjectCrs":
        return value
    code = f"EPSG:{value}" if str(value).isdigit() else value
    if not QgsProcessingParameters.parameterAsCrs(setting, {setting.name(): code}, context).isValid():
        raise _refusal(setting, value, "a CRS that QGIS knows, such as EPSG:32723")
    return code


def _extent(setting: Setting, value: Any, context: QgsProcessingContext) -> Any:
    if isinstance(value, (QgsRectangle, QgsMapLayer)):
        return value
    box = QgsProcessingParameters.parameterAsExtent(setting, {setting.name(): value}, context)
    named = re.search(r"\[(.+)\]\s*$", value) if isinstance(value, str) else None
    is_unknown = named and named[1].strip() and not QgsCoordinateReferenceSystem(named[1].strip()).isValid()
    if box.isNull() or not box.isFinite() or is_unknown:
        wanted = "a layer, or text such as 'west, east, south, north [EPSG:32723]', with decimal points"
        raise _refusal(setting, value, wanted)
    return value


_READERS: dict[str, Callable[[Any, Any, QgsProcessingContext], Any]] = {
    "number": _number,
    "enum": _choice,
    "boolean": _flag,
    "string": _text,
    "field": _field,
    "crs": _crs,
    "extent": _extent,
}
