"""Problems and results as msgpack. docs/wire-format.md describes the bytes."""

from hitchcock.wire.envelope import VERSION
from hitchcock.wire.problems import decode_problem, encode_problem, problem_from_map
from hitchcock.wire.results import decode_result, encode_result, result_from_map, result_to_map

__all__ = [
    "VERSION",
    "decode_problem",
    "decode_result",
    "encode_problem",
    "encode_result",
    "problem_from_map",
    "result_from_map",
    "result_to_map",
]
