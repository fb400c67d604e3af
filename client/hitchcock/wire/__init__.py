"""Problems and results as msgpack. docs/wire-format.md describes the bytes."""

from hitchcock.core.envelope import VERSION, DecodedTable, SharedTable
from hitchcock.wire.problems import (
    decode_parts,
    decode_problem,
    decode_table,
    encode_parts,
    encode_problem,
    problem_from_map,
    problem_to_json,
    problem_to_map,
    table_digest,
)
from hitchcock.wire.results import decode_result, encode_result, result_from_map, result_to_map

__all__ = [
    "VERSION",
    "DecodedTable",
    "SharedTable",
    "decode_parts",
    "decode_problem",
    "decode_result",
    "decode_table",
    "encode_parts",
    "encode_problem",
    "encode_result",
    "problem_from_map",
    "problem_to_json",
    "problem_to_map",
    "result_from_map",
    "result_to_map",
    "table_digest",
]
