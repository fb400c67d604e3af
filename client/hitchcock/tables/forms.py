"""The types of what users may give as costs, quantities and lanes."""

import io
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import IO, Any, Protocol, TypeAlias

import numpy as np


class Frame(Protocol):
    """A pandas or polars DataFrame, or an Arrow table."""

    @property
    def columns(self) -> Any: ...


class Array(Protocol):
    """A NumPy array, or a Series."""

    def __array__(self) -> Any: ...


class SparseMatrix(Protocol):
    """A SciPy sparse matrix or array."""

    def tocoo(self) -> Any: ...


Figure: TypeAlias = int | float | Decimal | Fraction | np.integer[Any] | np.floating[Any]
Label: TypeAlias = Any
"""Text and whole numbers name a place as they are. Any other label goes by its text."""
Records: TypeAlias = Iterable[Mapping[str, object]] | Mapping[str, Iterable[object]] | Frame
_File: TypeAlias = str | PathLike[str] | IO[Any]
TableOrFile: TypeAlias = Records | _File | tuple[_File, str | int]
"""A pair is a workbook and its sheet."""

QuantitiesByPlace: TypeAlias = (
    Mapping[Label, Figure] | Iterable[tuple[str, Figure]] | Records | Array
)
Quantities: TypeAlias = Iterable[Figure] | QuantitiesByPlace
FiguresByRoute: TypeAlias = (
    Mapping[tuple[Label, Label], Figure | None]
    | Mapping[tuple[Label, Label, Label], Figure | None]
    | Mapping[Label, Mapping[Label, Figure | None]]
)
CostTable: TypeAlias = (
    Iterable[Iterable[Figure | None]] | FiguresByRoute | Records | Array | SparseMatrix
)
LaneTable: TypeAlias = Iterable[Iterable[object]] | FiguresByRoute | Records | Array


def is_file(data: object) -> bool:
    """Whether a table is given as a path, an open file, or one of those with a sheet."""
    if isinstance(data, tuple) and len(data) == 2 and isinstance(data[1], str | int):
        data = data[0]
    return isinstance(data, str | PathLike | io.IOBase)
