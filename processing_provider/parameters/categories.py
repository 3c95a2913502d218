"""The Categories group: where the classes come from, and how their indicators are modelled."""

from __future__ import annotations

from collections.abc import Sequence

from . import kinds, samples


def declare() -> list[kinds.Parameter]:
    """The Samples group, with the fields that classes can come from."""
    return samples.declare(
        kinds.field(
            "FIELD",
            "Class field",
            "Names or codes, such as a rock type. With cutoffs, a grade to divide into classes.",
        ),
        kinds.fields(
            "FIELDS",
            "Or a share field for each class",
            "A field for each class, with its fraction or percentage of the sample, such as 60 and 40.",
        ),
        kinds.text(
            "CUTOFFS",
            "Cutoffs, for grade classes",
            "For example: 0.5; 2. A value on a cutoff belongs to the class below it.",
        ),
    )


def declare_models(
    options: Sequence[str] = ("One for each class", "The main class's for all"), default: int = 0
) -> list[kinds.Parameter]:
    """`options` word the choice between a model for each indicator and one for all."""
    help = (
        "For automatic models. One for all is quicker and needs fewer repairs; a model for each can follow "
        "differences in continuity. A typed model always serves all."
    )
    return kinds.advanced(kinds.choice("MODELS", "Models to fit", help, options, default))
