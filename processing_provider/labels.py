"""Messages name a setting by its id, as scripts do, but a dialog shows only its label. This gives both."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterDefinition

from .compat import ADVANCED
from .translation import tr

_ID = re.compile(r"\b[A-Z][A-Z_]+\b")


def with_labels(message: str, algorithm: QgsProcessingAlgorithm) -> str:
    """The message, then where the dialog has each setting that it names.

    The labels follow rather than interrupt, because a user's field can be named like a setting.
    """
    settings = {each.name(): each for each in algorithm.parameterDefinitions()}
    named = [settings[word] for word in dict.fromkeys(_ID.findall(message)) if word in settings]
    places = [_place(setting) for setting in named if not _is_obvious(setting)]
    if not places:
        return message
    return tr("{message} (In the dialog, {places}.)").format(message=message, places="; ".join(places))


def _is_obvious(setting: QgsProcessingParameterDefinition) -> bool:
    """In plain sight, under a label that opens with the id's own words."""
    label, words = setting.description().upper(), setting.name().replace("_", " ")
    return not setting.flags() & ADVANCED and label.startswith(words)


def _place(setting: QgsProcessingParameterDefinition) -> str:
    hidden = setting.flags() & ADVANCED
    pattern = tr("{name} is “{label}”, under Advanced Parameters") if hidden else tr("{name} is “{label}”")
    return pattern.format(name=setting.name(), label=setting.description())
