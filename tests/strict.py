"""An estimate's warning fails any test that does not name it."""

import pytest


def only_warnings(*messages):
    """A mark. Each message is a regular expression, without a colon, for the start of a warning."""
    return pytest.mark.filterwarnings(
        *(f"ignore:{text}:sklm.exceptions.EstimationWarning" for text in messages)
    )
