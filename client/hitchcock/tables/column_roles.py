"""What the headings of a table of places, or of a network's lanes, mean.

Like `heading_role`, each function gives a role and how sure it is, or ("", 0).
"""

from hitchcock.tables.vocabulary import heading_role, heading_terms, is_minimum

_LEAST = frozenset({"min", "minimum", "least", "lower", "lb"})
_MOST = frozenset({"max", "maximum", "most", "upper", "ub"})
_ABOUT_A_PLACE = frozenset({"coord", "coordinate", "deg", "degree", "degrees", "km", "mi", "gps"})
# A heading has one of these roles if it has one of its words. The first that fits counts.
_PLACE_WORDS = {
    "latitude": {"latitude", "lat", "breite", "breitengrad", "latitud"},
    "longitude": {"longitude", "lon", "lng", "long", "lange", "langengrad", "longitud"},
    "shortage_cost": {"shortage", "penalty", "unmet", "shortfall", "stockout"},
    "throughput": {"throughput"},
}
_AXES = {"x": "x", "y": "y", "easting": "x", "northing": "y"}
_IDENTIFIERS = frozenset({"id", "code", "ref", "no", "nr", "number", "key"})
_NAMES = frozenset({"name", "place", "node", "town", "nom", "nombre", "ort", "stadt", "ville"})
_PER_UNIT = frozenset({"unit", "handling", "production", "variable", "per", "cost"})
_CARRIERS = frozenset({"carrier", "haulier", "hauler", "mode", "transporter", "spediteur"})


def place_role(heading: str) -> tuple[str, int]:
    terms = heading_terms(heading)
    for role, words in _PLACE_WORDS.items():
        if terms & words:
            return role, 3 if terms <= words | _ABOUT_A_PLACE | {"cost"} else 2
    if len(axis := terms - _ABOUT_A_PLACE) == 1 and min(axis) in _AXES:
        return _AXES[min(axis)], 3
    role, sureness = heading_role(heading)
    if terms & _LEAST and terms - _LEAST in ({"supply"}, {"production"}, {"output"}, {"demand"}):
        return ("demand" if "demand" in terms else "min_supply"), 3
    if role == "demand" and terms & _MOST:
        return "max_demand", sureness
    if role == "cost":
        return _cost_role(terms)
    if role in ("supply", "demand", "capacity", "quantity"):
        return role, sureness
    return _name_role(terms, role, sureness)


def _cost_role(terms: frozenset[str]) -> tuple[str, int]:
    if "base" in terms:
        return "base_cost", 3
    if terms == {"rate"} or (terms & {"km", "mile"} and terms & {"rate", "cost"}):
        return "rate", 3
    return (
        ("unit_cost", 2 + ("unit" in terms)) if "cost" in terms and terms <= _PER_UNIT else ("", 0)
    )


def _name_role(terms: frozenset[str], role: str, sureness: int) -> tuple[str, int]:
    if terms & _IDENTIFIERS and (role or terms <= _IDENTIFIERS | _NAMES):
        return "id", 3 if "id" in terms else 2
    if terms and terms <= _NAMES:
        return "name", 5 if "name" in terms else 3
    # A warehouse's own name goes before that of its city.
    return ("name", sureness + ("city" not in terms)) if role and sureness > 1 else ("", 0)


def network_lane_role(heading: str) -> tuple[str, int]:
    terms = heading_terms(heading)
    if is_minimum(heading):
        return "minimum", 3
    if terms & _CARRIERS and terms <= _CARRIERS | {"name", "id"}:
        return "carrier", 3 if "carrier" in terms else 2
    return heading_role(heading)
