"""A nightly plan, from storing the data to reading what changed.

It runs on a private server and worker. For a real fleet, use `Client()` instead.
"""

from pathlib import Path
from zoneinfo import ZoneInfo

import hitchcock

network = hitchcock.read(Path(__file__).with_name("network.csv"), allow_unbalanced=True)

with hitchcock.Client.embedded() as client:
    # Once: store the network, and say when to plan it.
    client.problems.put("uk", network)
    schedule = client.schedules.add(
        "nightly", problem="uk", cron="0 5 * * 1-5", timezone="Europe/Berlin"
    )
    for due in schedule.next_times:
        print(f"Due {due.astimezone(ZoneInfo(schedule.timezone)):%A %d %B, %H:%M %Z}")

    # The fleet starts each run by itself. This example does not wait until 05:00.
    monday = client.schedules.run_now("nightly").result(timeout=60)
    print(f"\nMonday's plan costs {monday.total_cost}.")

    # Each day: the order system sends its figures. The routes and their costs stay.
    demand = dict(zip(network.destinations, network.demand, strict=True))
    demand["London"] -= 120
    demand["Leeds"] += 90
    client.problems.update("uk", demand=demand)
    client.schedules.run_now("nightly").result(timeout=60)

    # Each morning: see how the run went, and tell the hauliers what is different.
    run = client.schedules.runs("nightly")[0]
    print(
        f"Tuesday's costs {run.total_cost} ({run.cost_change:+}), on version {run.problem_version}."
    )
    for route in client.schedules.changes("nightly"):
        print(f"  {route.source} to {route.destination}: {route.before} -> {route.after}")

    # The whole plan stays at hand until there is a later one.
    print(f"\n{client.schedules.latest('nightly').result()}")
