"""The fleet at a glance."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Self

from hitchcock.options import DEFAULT_QUEUE
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.fleet import abilities, registry
from hitchcock.store.fleet.condition import Condition, Memory
from hitchcock.store.fleet.registry import EVERY_QUEUE, QueueInfo, WorkerInfo
from hitchcock.store.jobs import control
from hitchcock.store.jobs.messages import LIST_ENDINGS, celery_queue
from hitchcock.store.jobs.records import JobInfo, JobState, moment, plain_fields
from hitchcock.store.notices import outbox
from hitchcock.store.schedules import definitions as schedules
from hitchcock.store.schedules import history
from hitchcock.store.schedules.definitions import Schedule
from hitchcock.store.schedules.history import Run

_RUNNING_SHOWN = 20
_FAILURES_SHOWN = 5


class ScheduleView(NamedTuple):
    schedule: Schedule
    last_run: Run[str] | None

    def to_dict(self) -> dict[str, Any]:
        return self.schedule.to_dict() | {"last_run": self.last_run and self.last_run.to_dict()}


@dataclass(frozen=True)
class FleetStatus:
    """The fleet as `hitchcock status` shows it.

    It is read in several steps, so a job that moves meanwhile may show twice or not at all.

    Attributes:
        time: When it was read, by Redis's clock.
        workers: The live workers.
        queues: The queues that have jobs waiting, and the empty ones that a worker names.
        plain_tasks: For each of those queues, the messages for the plain Celery task that wait.
        running_count: The number of jobs that are being solved.
        running: The latest 20 of them.
        failed: The latest 5 jobs that have failed.
        schedules: Each schedule with its last run. The next one due comes first.
        notices: How notifications are getting through.
        memory: Redis's memory. None if this user may not run INFO.
        warnings: Why new jobs are refused, or soon will be, as sentences.
    """

    time: datetime
    workers: list[WorkerInfo]
    queues: list[QueueInfo]
    plain_tasks: dict[str, int]
    running_count: int
    running: list[JobInfo]
    failed: list[JobInfo]
    schedules: list[ScheduleView]
    notices: outbox.NoticeStatus
    memory: Memory | None
    warnings: list[str]

    @classmethod
    def read(cls, store: Store) -> Self:
        condition, workers = Condition.read(store), registry.workers(store)
        queues = queues_in_use(store, workers)
        described = [snapshot.describe() for snapshot in schedules.read_all(store)]
        described.sort(key=lambda schedule: (schedule.paused, schedule.next_times))
        running = control.page(store, JobState.RUNNING, _RUNNING_SHOWN)
        failed = control.page(store, JobState.FAILED, _FAILURES_SHOWN)
        # Last, so that nothing above is later than it.
        seconds, microseconds = store.call(lambda redis: redis.time())
        return cls(
            time=moment(seconds * 1000 + microseconds // 1000),
            workers=workers,
            queues=queues,
            plain_tasks=plain_task_backlog(store, [queue.name for queue in queues]),
            running_count=running_count(store) if running.cursor else len(running),
            running=running,
            failed=failed,
            schedules=[with_last_run(store, each) for each in described],
            notices=outbox.status(store),
            memory=condition.memory,
            warnings=[*condition.warnings, *abilities.current(store).warnings],
        )

    def serving(self, queue: str) -> int:
        """The number of workers that take jobs from a queue."""
        return sum(worker.serves(queue) for worker in self.workers)

    def to_dict(self) -> dict[str, Any]:
        """As plain values, which is what `hitchcock status --format json` prints."""
        return {
            "time": self.time.isoformat(),
            "workers": [plain_fields(worker) for worker in self.workers],
            "queues": [
                each._asdict()
                | {"workers": self.serving(each.name), "plain_tasks": self.plain_tasks[each.name]}
                for each in self.queues
            ],
            "running_count": self.running_count,
            "running": [job.to_dict() for job in self.running],
            "failed": [job.to_dict() for job in self.failed],
            "schedules": [view.to_dict() for view in self.schedules],
            "notices": self.notices.to_dict(),
            "memory": self.memory and self.memory._asdict(),
            "warnings": self.warnings,
        }


def queues_in_use(store: Store, workers: Sequence[WorkerInfo]) -> list[QueueInfo]:
    """The queues that have jobs waiting, and the empty ones that a worker names."""
    named = {DEFAULT_QUEUE, *(queue for worker in workers for queue in worker.queues)}
    queues = {name: QueueInfo(name, 0, 0.0) for name in named - {EVERY_QUEUE}}
    return sorted((queues | {queue.name: queue for queue in registry.queues(store)}).values())


def running_count(store: Store) -> int:
    return int(store.call(lambda redis: redis.zcard(keys.JOBS + JobState.RUNNING)))


def with_last_run(store: Store, schedule: Schedule) -> ScheduleView:
    return ScheduleView(schedule, next(iter(history.runs(store, schedule.name, 1, str)), None))


# A stock Celery client may use kombu's lists for the priorities 3 and 6, which no job has.
_OTHER_ENDINGS = ("\x06\x163", "\x06\x166")


def plain_task_backlog(store: Store, queues: Sequence[str]) -> dict[str, int]:
    """For each of these queues, its messages beyond one for each job that waits.

    A job's message that was doubled counts too, until a worker takes it.
    """

    def count(redis: Any) -> list[int]:
        pipeline = redis.pipeline(transaction=False)
        for queue in queues:
            route = celery_queue(queue)
            for priority, ending in LIST_ENDINGS.items():
                # Jobs both before and after, so that one that comes or goes meanwhile is no task.
                waiting = f"{keys.WAITING}{queue}:{priority}"
                pipeline.zcard(waiting).llen(route + ending).zcard(waiting)
            for ending in _OTHER_ENDINGS:
                pipeline.llen(route + ending)
        return list(pipeline.execute())

    numbers, found = iter(store.call(count)), {}
    for queue in queues:
        found[queue] = 0
        for _ in LIST_ENDINGS:
            before, messages, after = next(numbers), next(numbers), next(numbers)
            found[queue] += max(0, messages - max(before, after))
        found[queue] += sum(next(numbers) for _ in _OTHER_ENDINGS)
    return found
