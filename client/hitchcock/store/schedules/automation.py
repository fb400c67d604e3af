"""What a run does besides solving: reading today's files, writing its plan, and notifying."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from hitchcock.options import TABLE_OPTIONS

# The files that `refresh` can name. Without "problem", the costs, supply and demand replace only
# their part of the stored problem. The others are further tables of a whole problem.
ROLES = ("problem", *TABLE_OPTIONS, "costs")

# Earlier releases did not write this field, and refused less of what a file may hold.
STRICT_READING = "strict_reading"


@dataclass(frozen=True)
class Automation:
    """These options of `schedules.add`. A schedule that has any of them is of format 2."""

    notify: str | None = None
    deliver_to: tuple[str, ...] = ()
    refresh: Mapping[str, str] = field(default_factory=dict)
    read_options: Mapping[str, Any] = field(default_factory=dict)
    max_age: float | None = None  # seconds

    @classmethod
    def from_record(cls, record: Mapping[str, str]) -> Self:
        return cls(
            notify=record.get("notify"),
            deliver_to=tuple(json.loads(record.get("deliver_to", "[]"))),
            refresh=json.loads(record.get("refresh", "{}")),
            read_options=json.loads(record.get("read_options", "{}")),
            max_age=int(record["max_age"]) / 1000 if "max_age" in record else None,
        )

    @classmethod
    def of_run(cls, job: Mapping[str, str]) -> Self:
        """A run's own copy, which its job's record has had since it was created."""
        return cls.from_record(json.loads(job.get("automation", "{}")))

    def to_record(self) -> dict[str, str]:
        """The fields of a schedule's record. Those that are not used are empty."""
        as_json = {name: vars(self)[name] for name in ("deliver_to", "refresh", "read_options")}
        return {
            "notify": self.notify or "",
            STRICT_READING: "1" if self.refresh else "",
            "max_age": str(round(self.max_age * 1000)) if self.max_age else "",
            **{name: json.dumps(v, sort_keys=True) if v else "" for name, v in as_json.items()},
        }
