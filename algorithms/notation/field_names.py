"""Gives the fields of an output names that differ, in any case."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from operator import add

from ..runtime.journal import Journal


def free_name(name: str, taken: Iterable[str], fitted: Callable[[str, str], str] = add) -> str:
    """The name, or else name_2 and so on. `fitted` joins it to its ending so that a format can hold them."""
    folded = {each.casefold() for each in taken}
    names = (fitted(name, "" if number == 1 else f"_{number}") for number in count(1))
    return next(each for each in names if each.casefold() not in folded)


def distinct_names(
    wanted: Sequence[str],
    output: str,
    journal: Journal,
    reserved: Iterable[str] = (),
    fitted: Callable[[str, str], str] = add,
) -> list[str]:
    names, taken, renamed = list(wanted), set(reserved), []
    # Names that can stay as they are come first, so that none is displaced by another's new name.
    for index, name in enumerate(wanted):
        if name == fitted(name, "") and name.casefold() not in taken:
            taken.add(name.casefold())
        else:
            renamed.append(index)
    for index in renamed:
        names[index] = free_name(wanted[index], taken, fitted)
        taken.add(names[index])
        journal.note(
            f"In {output}, the field {wanted[index]} is called {names[index]}, because its name is taken or does "
            "not fit the format."
        )
    return names
