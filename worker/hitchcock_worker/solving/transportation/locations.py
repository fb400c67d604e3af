"""A problem from coordinates, in the solver's terms."""

import numpy as np

from hitchcock.errors import InputError
from hitchcock.kinds.transportation.changed_routes import ChangedRoutes
from hitchcock.kinds.transportation.locations.distances import ARCSINE, METRICS, SLACK
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.kinds.transportation.model import Model
from hitchcock_worker.solver import Geography, Metric, Sites


def geography_of(model: Model, locations: Locations) -> Geography:
    """The model's routes are these locations, perhaps with other costs but with no capacities."""
    if model.maximize:
        raise InputError("A problem from locations cannot be maximised.")
    routes = model.routes if isinstance(model.routes, ChangedRoutes) else ChangedRoutes(locations)
    kind, (sources, destinations) = METRICS.index(locations.metric.name), locations.points
    tariff = locations.rates * routes.cost_factor, locations.base_costs * routes.cost_factor
    return Geography(
        Metric(kind, locations.metric.scale, ARCSINE, locations.max_distance, SLACK),
        Sites(sources, *tariff),
        Sites(destinations, *np.zeros((2, locations.shape[1]), np.int64)),
        np.array(routes.edits[:3], np.int64),
    )
