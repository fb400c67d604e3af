"""Lets results that the second release pickled be opened. Nothing else imports this module.

A pickle names each class by its module, and those modules were in a package of this name.
"""

import sys
from types import ModuleType
from typing import Any

from hitchcock.core import answers, lazy
from hitchcock.core.result_fields import Legend, PlanArrays


class ResultArrays:
    """Opens as the arrays of a transportation problem's plan."""

    def __new__(cls, *values: Any) -> Any:
        shipments, at_sources, at_destinations, unused, unmet, *legend = values
        left_over = {"unused_supply": unused, "unmet_demand": unmet}
        return PlanArrays(shipments, at_sources, at_destinations, left_over, Legend(*legend))


class NetworkArrays:
    """Opens as the arrays of a network's plan."""

    def __new__(cls, *values: Any) -> Any:
        shipments, by_place, at_sources, at_destinations, costs, quantities, places, carriers = (
            values
        )
        legend = Legend(costs, quantities, places, places, carriers, is_sparse=True)
        return PlanArrays(shipments, at_sources, at_destinations, by_place, legend)


_FORMER = ModuleType(__name__)
vars(_FORMER).update(vars(answers), ResultArrays=ResultArrays, NetworkArrays=NetworkArrays)
vars(_FORMER).update(from_packed=lazy.from_packed)
for _name in ("lazy", "answers", "network", "network.answers", "network.certificates"):
    sys.modules[f"{__name__}.{_name}"] = _FORMER
