"""Fits a message to the settings that its reader has: those of a tool, of a ready-made model or of the studio.

Messages name a setting by its id, as scripts do, but a dialog shows only its label. This gives both.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from qgis.core import QgsProcessingParameterDefinition as Setting

from ..algorithms.runtime.remedies import mentions, renamed, without_advice, without_citations
from ..algorithms.runtime.translation import tr
from .compat import ADVANCED

INDEX = Path(__file__).parents[1] / "resources" / "toolbox.json"

# DENSITY may be a band's name or a class's. In a sentence of advice, or alone in brackets, it is a setting.
_CUE = re.compile(
    r"\b(?:set|raise|lower|widen|clear|untick|tick|check|change|leave|give|add|use|choose|enter|limit|say)\b"
    r"(?:[^.]|\.\d)* $|\($",
    re.IGNORECASE,
)


@dataclass
class Offer:
    """The settings that the user has, under the ids by which messages know them.

    In a step of a ready-made model, `withheld` has the labels of those that only the step's `tool` offers,
    and `passed` the ids of those among them that are no setting there, but come from an earlier step.
    `own_words` are the user's names, such as a field called DIP, which are never taken for a lacking setting.
    """

    settings: Mapping[str, Setting]
    withheld: Mapping[str, str] = field(default_factory=dict)
    tool: str = ""
    passed: Collection[str] = ()
    own_words: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, settings: Iterable[Setting]) -> Offer:
        return cls({each.name(): each for each in settings})

    def fitted(self, message: str) -> str:
        """The message, with only the advice that the user can follow."""
        lacking = {match[1] for match in mentions(message) if self._is_lacking(match)}
        message = without_citations(without_advice(message, lacking), self.withheld.keys() - self.own_words)
        named = [match[1] for match in mentions(message) if match[1] not in self.own_words]
        labels = {name: f"“{self.withheld[name]}”" for name in named if name in self.withheld}
        others = {name: self.settings[name].name() for name in named if name in self.settings}
        message = renamed(message, {**labels, **others})
        wanted = [label for name, label in labels.items() if name not in self.passed]
        if not wanted:
            return message
        return (
            f"{message} (This model does not offer {', '.join(wanted)}. For that, run the tool “{self.tool}” by "
            "itself.)"
        )

    def labelled(self, message: str) -> str:
        """The fitted message, then where the dialog has each setting that it names.

        The labels follow rather than interrupt, because a user's field can be named like a setting.
        """
        message, settings = self.fitted(message), {each.name(): each for each in self.settings.values()}
        named = [
            settings[word] for word in dict.fromkeys(m[1] for m in mentions(message)) if word in settings
        ]
        places = [tr(_place(setting)) for setting in named if not _is_obvious(setting)]
        return tr(f"{message} (In the dialog, {'; '.join(places)}.)" if places else message)

    def _is_lacking(self, mention: re.Match[str]) -> bool:
        name = mention[1]
        if name in self.settings or name in self.withheld or name in self.own_words or name not in every_id():
            return False
        return "_" in name or bool(_CUE.search(mention.string[: mention.start()]))


@cache
def every_id() -> frozenset[str]:
    """The ids of all the toolbox's parameters, but for one that is also a word."""
    declarations = json.loads(INDEX.read_text("utf-8"))["declarations"].values()
    return frozenset(each["name"] for each in declarations if "output_class" not in each) - {"CRS"}


def _is_obvious(setting: Setting) -> bool:
    """In plain sight, under a label that opens with the id's own words."""
    label, words = setting.description().upper(), setting.name().replace("_", " ")
    return not setting.flags() & ADVANCED and label.startswith(words)


def _place(setting: Setting) -> str:
    hidden = setting.flags() & ADVANCED
    pattern = "{name} is “{label}”, under Advanced Parameters" if hidden else "{name} is “{label}”"
    return pattern.format(name=setting.name(), label=setting.description())
