"""The Elements group: one or many assay fields, each on its own."""

from __future__ import annotations

from ...parameters import kinds, samples


def declare(help: str) -> list[kinds.Parameter]:
    single = kinds.field("FIELD", "One more field", "For scripts and models that pass a single field.")
    return samples.declare(kinds.fields("FIELDS", "Fields", help), *kinds.advanced(single))
