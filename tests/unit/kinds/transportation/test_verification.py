from dataclasses import replace

import pytest

from hitchcock import Problem, Result, Shipment, Status, VerificationError
from hitchcock.result import Bottleneck

PROBLEM = Problem([[8, 8, 11], [5, 8, 14], [4, 3, 10]], [1, 5, 6], [4, 4, 4])


def plan(*rows):
    return tuple(Shipment(*row) for row in rows)


OPTIMUM = Result(
    Status.OPTIMAL,
    "",
    total_cost=77,
    bound=77,
    shipments=plan((0, 2, 1, 11), (1, 0, 4, 5), (1, 2, 1, 14), (2, 1, 4, 3), (2, 2, 2, 10)),
    source_prices=(-3, 0, -4),
    destination_prices=(5, 7, 14),
    total_supply=12,
    total_demand=12,
)
DEARER = plan((0, 2, 1, 11), (1, 0, 4, 5), (1, 1, 1, 8), (2, 1, 3, 3), (2, 2, 3, 10))


def rejects(result, problem, cause):
    with pytest.raises(VerificationError, match=cause):
        result.verify(problem)


def test_a_true_result_passes():
    assert OPTIMUM.verify(PROBLEM) is None
    early = replace(OPTIMUM, status=Status.ITERATION_LIMIT, shipments=DEARER, total_cost=78)
    assert early.verify(PROBLEM) is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"total_cost": 76}, "add up to 77"),
        ({"bound": 78}, "prove a bound of 77"),
        ({"shipments": DEARER, "total_cost": 78}, "not proved optimal"),
        ({"shipments": OPTIMUM.shipments[1:]}, "1 too little for source 0"),
        ({"shipments": (), "total_cost": None}, "not proved optimal"),
        ({"total_cost": None}, "no total cost"),
        ({"shipments": OPTIMUM.shipments * 2}, "repeated"),
        ({"shipments": OPTIMUM.shipments + plan((0, 0, 0, 8))}, "not positive"),
        ({"shipments": OPTIMUM.shipments + plan((0, 0, 1, 8))}, "1 too much for source 0"),
        ({"shipments": plan((0, 2, 1, 10)) + OPTIMUM.shipments[1:]}, "has another cost"),
        ({"shipments": plan((0, -1, 1, 11)) + OPTIMUM.shipments[1:]}, "no place -1"),
        ({"shipments": plan((0, 2, 1.0, 11)) + OPTIMUM.shipments[1:]}, "not an exact number"),
        ({"shipments": ((0, 2),)}, "malformed"),
        ({"source_prices": (-3, 1, -4)}, "better than its prices"),
        ({"source_prices": (-4, 0, -4)}, "prove a bound of 76"),
        ({"source_prices": (-3, 0)}, "one price for each place"),
        ({"source_prices": (2**64 - 3, 0, -4)}, "out of range"),
        ({"unused_supply": {0: 1}}, "left over"),
        ({"maximize": True}, "maximises"),
        ({"total_supply": 13}, "total quantities"),
        ({"status": Status.INFEASIBLE}, "cannot come with a plan"),
    ],
)
def test_a_tampered_result_is_rejected(changes, cause):
    rejects(replace(OPTIMUM, **changes), PROBLEM, cause)


def test_a_plan_must_respect_closed_routes_and_capacities():
    quantities = PROBLEM.supply, PROBLEM.demand
    rejects(OPTIMUM, Problem([[8, 8, None], [5, 8, 14], [4, 3, 10]], *quantities), "is closed")
    lanes = [lane for lane in PROBLEM.lanes() if lane[:2] != (0, 2)]
    rejects(OPTIMUM, Problem.from_lanes(lanes, *quantities), "is closed")
    limited = Problem([[8, 8, 11], [5, 8, 14], [4, 3, 10]], *quantities, capacities=3)
    rejects(OPTIMUM, limited, "over its capacity")


def test_prices_may_not_charge_for_goods_left_over():
    problem = Problem([[1], [5]], [1, 1], [1], allow_unbalanced=True)
    dear = replace(OPTIMUM, total_cost=5, bound=5, shipments=plan((1, 0, 1, 5)))
    dear = replace(dear, source_prices=(0, 4), destination_prices=(1,), unused_supply={0: 1})
    rejects(replace(dear, total_supply=2, total_demand=1), problem, "charges for goods left over")


@pytest.mark.parametrize("status", [1, 3, 4, 5])
def test_a_false_refusal_is_rejected(status):
    refusal = Result(Status(status), "", total_supply=12, total_demand=12, maxit=5)
    rejects(refusal, PROBLEM, "does not hold")


@pytest.mark.parametrize(
    ("bottleneck", "cause"),
    [
        (("destinations", (1,), 6, 3), "need 6 and can move 4"),
        (("destinations", (1, 1), 12, 4), "repeats a place"),
        (("destinations", (0,), 4, 11), "can be served"),
        (("destinations", (), 0, 0), "can be served"),
        (("sources", (0,), 7, 4), "need not be served in full"),
    ],
)
def test_a_tampered_bottleneck_is_rejected(bottleneck, cause):
    problem = Problem([[1, None], [1, 1]], [7, 4], [4, 6], allow_unbalanced=True)
    true = Result(Status.INFEASIBLE, "", total_supply=11, total_demand=10)
    replace(true, bottleneck=Bottleneck("destinations", (1,), 6, 4)).verify(problem)
    rejects(replace(true, bottleneck=Bottleneck(*bottleneck)), problem, cause)
