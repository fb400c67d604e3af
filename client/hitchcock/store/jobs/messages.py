"""The Celery message of a job, and the lists that it waits in.

The script that writes a job's record also pushes its message, so neither exists without the
other, and a client never loads Celery.
"""

import base64
import json
import re
from typing import Any

import msgpack

from hitchcock.options import DEFAULT_QUEUE
from hitchcock.store import keys

JOB_TASK = "hitchcock.run"
PLAIN_TASK = "hitchcock.solve"
CONTENT_TYPE = "application/x-msgpack"

# kombu's numbers; the lowest is served first. 0 is also what a stock Celery client sends.
PRIORITIES = {"high": -1, "normal": 0, "low": 9}
_SEPARATOR = "\x06\x16"  # between a queue's name and a priority, in kombu's keys
LIST_ENDINGS = {name: f"{_SEPARATOR}{step}" if step else "" for name, step in PRIORITIES.items()}

JOB_ID = re.compile(r"[\w.:-]{1,128}", re.ASCII)
_NO_ARGUMENTS = base64.b64encode(msgpack.packb([[], {}, {}])).decode()


def celery_queue(queue: str) -> str:
    return keys.CELERY_QUEUE if queue == DEFAULT_QUEUE else f"{keys.CELERY_QUEUE}.{queue}"


def job_message(job_id: str, route: str, priority: int | str, place: str = "") -> dict[str, Any]:
    """The task's id is the job's id. `place` is the job's score in its `WAITING` index."""
    return {
        "body": _NO_ARGUMENTS,
        "content-type": CONTENT_TYPE,
        "content-encoding": "binary",
        "headers": {"task": JOB_TASK, "id": job_id, "place": place},
        "properties": {
            "body_encoding": "base64",
            "delivery_tag": job_id,
            "delivery_info": {"exchange": "", "routing_key": route},
            "priority": priority,
        },
    }


def message_template() -> str:
    """For Lua's `string.format`, with the id, place, id again, route and priority."""
    message = json.dumps(job_message("%s", "%s", "%d", "%s"), separators=(",", ":"))
    return message.replace('"%d"', "%d")
