import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal


def test_warnings_that_are_alike_become_one_that_keeps_every_particular():
    journal = Journal()
    with journal.gathering(["Cu", "Cu_2", "In", "Au (g/t)", "d'Or"]):
        journal.warn("In 'Cu', 3 of 1,200 values are '-99'.")
        journal.warn("Cu is constant.")
        journal.warn("In 'Cu_2', 1,100 of 1,200 values are '-9', '-5'.")
        journal.warn("In 'In', 7 of 1,200 values are '-99'.")
        journal.warn("In 'd'Or', 8 of 1,200 values are '-99'.")
        journal.warn("Au (g/t) is constant.")
        journal.warn("Line 3 is short.")
        journal.warn("Line 4 is short.")
    assert journal.warnings == [
        "In 'Cu', 3 of 1,200 values are '-99'. The same goes for 3 more: Cu_2 (1,100; '-9', '-5'), In (7; '-99'), "
        "d'Or (8; '-99').",
        "Cu is constant. The same goes for 1 more: Au (g/t).",
        "Line 3 is short.",
        "Line 4 is short.",
    ]


def test_a_refusal_does_not_swallow_the_warnings_before_it():
    journal = Journal()

    def refuse():
        journal.warn("Cu is odd.")
        raise InputError("No.")

    with pytest.raises(InputError), journal.gathering(["Cu"]):
        refuse()
    journal.warn("Later.")
    assert journal.warnings == ["Cu is odd.", "Later."]
