"""Rows of exact numbers as a pandas DataFrame."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hitchcock.errors import HitchcockError

if TYPE_CHECKING:
    import pandas


def frame_of(
    rows: Sequence[Sequence[object]], headings: Sequence[str], floats: Sequence[str] = ()
) -> "pandas.DataFrame":
    """The columns named in `floats` become floats, and the others keep their exact values."""
    try:
        import pandas
    except ImportError:
        raise HitchcockError("to_frame() needs pandas: pip install pandas") from None
    frame = pandas.DataFrame(list(rows), columns=list(headings))
    for at, heading in enumerate(headings):
        if heading in floats:
            frame[heading] = frame[heading].astype(float)
        elif frame[heading].hasnans:
            # pandas has turned None into NaN, and any whole numbers beside it into floats.
            frame[heading] = pandas.Series([row[at] for row in rows], dtype=object)
    return frame
