"""A default run takes a few cases of a large set of parameters, and `-m slow` takes the rest."""

import pytest


def slow_except(cases, *quick):
    """The `cases` for `parametrize`, of which all but the `quick` ones are marked as slow."""
    assert all(case in cases for case in quick), quick
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]), marks=() if case in quick else pytest.mark.slow
        )
        for case in cases
    ]
