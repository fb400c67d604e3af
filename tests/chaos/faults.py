"""A fleet, and the harm that can be done to it. All of it runs on this machine."""

import random
import threading
import time
from contextlib import suppress

import psutil

from hitchcock.settings import Settings
from tests.support.garbage import GARBAGE
from tests.support.servers import Server
from tests.support.workers import Worker

QUEUES = ("default", "second")


class Fleet:
    def __init__(self, seed, lease):
        self._random = random.Random(seed)
        self._lease = lease or Settings.lease_seconds
        self._frozen = {}
        self._everyone = []
        # The setting under which even a killed Redis forgets nothing that it has confirmed.
        self.server = Server("appendfsync always")
        self.workers = [self._start() for _ in range(3)]

    def _start(self):
        options = {"lease_seconds": self._lease, "grace_seconds": self._lease / 3}
        worker = Worker(
            self.server.url,
            concurrency=2,
            queues=",".join(QUEUES),
            rigged=True,
            wait=False,
            **options,
        )
        self._everyone.append(worker)
        return worker

    def logs(self):
        return "".join(worker.log for worker in self._everyone)

    def close(self):
        for timer in self._frozen.values():
            timer.cancel()
        for worker in self._everyone:
            worker.close()
        self.server.close()

    def schedule(self, count):
        """So many faults in random order, with every kind among them equally often."""
        kinds = [
            self.kill_process,
            self.kill_worker,
            self.freeze_worker,
            self.stop_worker,
            self.restart_redis,
            self.drop_connections,
            self.lose_messages,
            self.double_messages,
            self.send_garbage,
            self.fill_redis,
        ]
        faults = (kinds * count)[:count]
        self._random.shuffle(faults)
        return faults

    def kill_process(self):
        with suppress(psutil.NoSuchProcess):
            self._random.choice(self._victim().pool()).kill()

    def kill_worker(self):
        victim = self._victim()
        victim.kill()
        self.workers[self.workers.index(victim)] = self._start()

    def freeze_worker(self):
        victim = self._victim()
        victim.freeze()
        self._frozen[victim] = threading.Timer(1.3 * self._lease, victim.thaw)
        self._frozen[victim].start()

    def stop_worker(self):
        victim = self._victim()
        self.workers[self.workers.index(victim)] = self._start()
        assert victim.stop() == 0, victim.log[-3000:]

    def restart_redis(self):
        self.server.kill()
        time.sleep(self._random.uniform(0, 1))
        self.server.start()

    def drop_connections(self):
        for _ in range(3):
            self.server.drop_connections()
            time.sleep(self._random.uniform(0, 0.2))

    def lose_messages(self):
        self._meddle(lambda pop: pop("hitchcock"))

    def double_messages(self):
        def double(pop):
            if message := pop("hitchcock"):
                self.server.redis.lpush("hitchcock", message)
                self.server.redis.rpush("hitchcock", message)
            return message

        self._meddle(double)

    def send_garbage(self):
        self.server.redis.rpush("hitchcock", *(raw for raw, _ in self._random.sample(GARBAGE, 8)))

    def fill_redis(self):
        self.server.redis.config_set("maxmemory", "1mb")
        time.sleep(0.5)
        self.server.redis.config_set("maxmemory", 0)

    def _meddle(self, action):
        """With five messages, or as many as can be caught within two seconds."""
        caught, deadline = 0, time.monotonic() + 2
        while caught < 5 and time.monotonic() < deadline:
            caught += bool(action(lambda key: (self.server.redis.brpop(key, 0.1) or [None])[-1]))

    def _victim(self):
        """A worker that is at work. If all are frozen, one is woken for it."""
        awake = [w for w in self.workers if w not in self._frozen or not self._frozen[w].is_alive()]
        victim = self._random.choice(awake or self.workers)
        if timer := self._frozen.pop(victim, None):
            timer.cancel()
            victim.thaw()
        return victim.wait_ready()
