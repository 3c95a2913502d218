"""How the core speaks to a Python user: through logging and warnings, with the settings' Python names."""

from __future__ import annotations

import copy
import inspect
import logging
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from enum import Enum
from functools import cache
from typing import Any

from ..algorithms.notation.settings import Settings, offered
from ..algorithms.runtime.cluster import Cluster
from ..algorithms.runtime.errors import InputError
from ..algorithms.runtime.journal import Journal, Workers
from ..algorithms.runtime.remedies import mentions, renamed, without_advice
from ..algorithms.runtime.translation import tr

# A setting's name is the toolbox's id in lower case, but for these.
_NAMES = {"MODEL_TEXT": "model", "MODEL": "model_file", "DIAGNOSTIC_FIELDS": "diagnostics"}


def python_name(id: str) -> str:
    return _NAMES.get(id, id.lower())


class Log(Journal):
    """Notes go to the logger `jazida`, and warnings are Python's.

    `names` are what the user calls each id, and `own_words` are names of theirs, such as a column called DIP.
    """

    def __init__(self, names: Mapping[str, str], executor: Any = None) -> None:
        super().__init__()
        self._names, self.own_words = names, {"CRS"}
        if hasattr(executor, "get_executor"):  # a Dask client
            self.workers = Cluster(lambda: executor, "To work on this computer alone, give no executor.")
        elif executor is not None:
            self.workers = Workers(executor)

    def continued(self) -> Log:
        """For further work, whose report will repeat what has been said so far."""
        later = copy.copy(self)
        later.notes, later.warnings, later.findings = (
            list(self.notes),
            list(self.warnings),
            list(self.findings),
        )
        return later

    def worded(self, text: str) -> str:
        named = {match[1] for match in mentions(text)} - self.own_words
        lacking = {id for id in named if id not in self._names and ("_" in id or id in _every_id())}
        names = {id: f"`{self._names[id]}`" for id in named if id in self._names}
        return renamed(tr(without_advice(text, lacking)), names)

    @contextmanager
    def speaking(self) -> Iterator[Log]:
        """Words the enclosed work's errors too."""
        try:
            yield self
        except InputError as error:
            error.args = (self.worded(str(error)),)
            raise

    def _show_message(self, text: str, warning: bool) -> None:
        if warning:
            warnings.warn(text, stacklevel=1)
        else:
            logging.getLogger("jazida").info(text)


@cache
def _every_id() -> frozenset[str]:
    return frozenset(id for kind in _descendants(Settings) for id in offered(kind))


def _descendants(kind: type[Settings]) -> list[type[Settings]]:
    return [each for child in kind.__subclasses__() for each in (child, *_descendants(child))]


def check_names(call: str, settings: Iterable[str], known: Collection[str]) -> None:
    for name in settings:
        if name not in known:
            meant = "".join(f" Did you mean {each!r}?" for each in get_close_matches(name, known, 1))
            raise TypeError(f"{call} has no setting {name!r}.{meant} It has: {', '.join(known)}.")


def keywords(settings: Mapping[str, tuple[Any, Any]]) -> list[inspect.Parameter]:
    """The settings of `offered`, for a signature that help() and editors can show."""
    defaults = {python_name(id): default for id, (default, _) in settings.items()}
    return [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=each.name.lower() if isinstance(each, Enum) else each,
        )
        for name, each in defaults.items()
    ]
