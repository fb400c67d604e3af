"""What headings, labels and sheet names mean, and when two names are the same."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

CURRENCY = re.compile(
    r"(?:US|CA|AU|NZ|HK|[ACRS])?\$|[\u00a2-\u00a5\u0e3f\u20a0-\u20c0\uffe5\u5143\u5186]"
    r"|(?:EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR)(?!\d)"
    r"|(?:kr\.?|Rs\.?|zł|Kč|Ft)(?!\d)"
)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCE = _words(
    "source src from origin orig supplier plant factory mill mine farm producer shipper vendor "
    "von quelle werk lieferant origine usine depart origen desde planta origem van da"
)
_DESTINATION = _words(
    "destination dest dst to sink target customer client store shop market consumer retailer "
    "outlet receiver consignee buyer nach ziel kunde filiale senke vers magasin arrivee destino "
    "hasta cliente destinazione naar bestemming"
)
# These receive from a plant and send to a store, so the other heading decides.
_EITHER_END = _words("warehouse depot dc hub centre center facility site city location lager")
_COST = _words(
    "cost unitcost rate price freight tariff profit margin kosten preis fracht cout prix costo "
    "coste custo tarif tarifa"
)
_DISTANCE = _words("distance km kilometre kilometer mile entfernung")
_COST_AT_A_PINCH = _DISTANCE | _words("time hour minute weight value")
_CAPACITY = _words(
    "capacity capacities cap limit max maximum upper ub kapazitat capacite capacidad"
)
_SUPPLY = _words(
    "supply supplies available availability avail stock inventory onhand output production offer "
    "angebot vorrat bestand offre provision disponible disponibilite oferta offerta aanbod"
)
_DEMAND = _words(
    "demand required requirement need needed order ordered bedarf nachfrage demande commande "
    "besoin demanda domanda vraag"
)
_QUANTITY = _words("quantity quantities qty amount volume unit ton tonne pallet menge cantidad")
_TOTAL = _words("total sum subtotal summe gesamt totale totaal")
_PLACE = _SOURCE | _DESTINATION | _EITHER_END
_FILLER = (_TOTAL | _QUANTITY | _PLACE | _CAPACITY) | _words(
    "grand per in of at the day week month year daily weekly monthly annual kg case load"
)
_IDENTIFIER = _words("id no nr number code ref name point node")
_DETAIL = _words("state country region county province type lat latitude lon lng longitude")
_AVERAGE = _words("average avg mean")
# Beside a role's own word, these make a heading mean something else, as in Valid from, Fill rate,
# Safety stock and Max transit days.
_NO_ROLE = _words("valid effective date")
_NO_COST = _words("fill tax vat exchange defect fixed setup selling")
_NO_QUANTITY = _DISTANCE | _words(
    "time day hour min minimum safety transit speed height truck vehicle trailer"
)
# These head a lane's ends only where nothing else does, as Start and End may also be dates.
_ARC_ENDS = {"start": "tail", "tail": "tail", "end": "head", "head": "head"}
_HAULAGE = _words("shipping transport transportation haulage delivery")
_VOCABULARY = _FILLER | _COST | _COST_AT_A_PINCH | _SUPPLY | _DEMAND | _IDENTIFIER
_PER = re.compile(r"(?:/|(?<![^\W_])per(?![^\W_]))[ _]*([^\W\d_]+)", re.IGNORECASE)


def heading_terms(heading: str) -> frozenset[str]:
    """A heading's words, in no order."""
    return frozenset(_phrase(heading))


@lru_cache(maxsize=1 << 12)
def _phrase(heading: str) -> tuple[str, ...]:
    """A heading's words: singular, lower case, with no accents and no units in brackets."""
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", unicodedata.normalize("NFKD", heading[:80]))
    text = _spaced(re.sub(r"(?i)on[ _-]hand", "onhand", text))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    terms: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", text):
        # A word that is not known may be several, as in UnitCost.
        known = _singular(word) in _VOCABULARY
        terms += [word] if known else re.sub(r"(?<=[a-z])(?=[A-Z])", " ", word).split()
    return tuple(map(_singular, terms))


def _spaced(heading: str) -> str:
    """Part the words of a heading such as costperkm."""
    return re.sub(r"(?i)(cost|rate|price)per(?=[a-z])", r"\1 per ", heading)


def _singular(word: str) -> str:
    word = word.casefold()
    return word[:-1] if word.endswith("s") and word[:-1] in _VOCABULARY else word


def label_role(cell: str) -> str | None:
    """ "supply", "demand" or "total" if the cell is only that label, and no place's name."""
    if cell[-1:].isdigit() or cell.startswith("="):
        return None
    terms = heading_terms(cell)
    for role, words in (("demand", _DEMAND), ("supply", _SUPPLY | _CAPACITY), ("total", _TOTAL)):
        if terms & words and terms <= words | _FILLER:
            return role
    return None


def may_be_subtotal(cell: str) -> bool:
    """True for North Total, but also for Total Energies."""
    return bool(heading_terms(cell) & _TOTAL)


def is_side_label(cell: str) -> bool:
    """Whether this heads figures that are neither costs nor quantities, such as Plant no."""
    terms = heading_terms(cell)
    own = terms & (_AVERAGE | {"id", "code"}) or (terms & _PLACE and terms & {"no", "nr", "number"})
    return bool(own) and terms <= _AVERAGE | _IDENTIFIER | _PLACE | _COST


@lru_cache(maxsize=1 << 12)
def heading_role(cell: str) -> tuple[str, int]:
    """What a column of a list holds, and how surely: higher is surer. ("", 0) if unknown."""
    phrase = _phrase(cell)
    terms = frozenset(phrase)
    if terms & _NO_ROLE:
        return "", 0
    if len(rest := terms - {"node"}) == 1 and min(rest) in _ARC_ENDS:
        return _ARC_ENDS[min(rest)], 1
    if _is_about_a_name(phrase):
        ends = {"supply": ("source", 2), "demand": ("destination", 2)}
        return ("", 0) if terms & _COST else ends.get(phrase[0], _end_role(terms))
    if terms & _COST:
        plain = terms <= _COST | _HAULAGE | _QUANTITY | {"per"}
        return ("", 0) if phrase[0] in _NO_COST else ("cost", 3 if plain else 2)
    if terms & (_CAPACITY | _SUPPLY | _DEMAND):
        return _quantity_role(cell)
    if terms & _PLACE:
        return _end_role(terms)
    if CURRENCY.fullmatch(_PER.sub("", cell).strip()):
        return "cost", 2
    if terms & _COST_AT_A_PINCH:
        return "cost", 1
    return ("quantity", 1) if terms & _QUANTITY else ("", 0)


def _is_about_a_name(phrase: tuple[str, ...]) -> bool:
    """True for Supply point, Order no and Cost centre, and false for Demand per site."""
    nouns = _IDENTIFIER | _DETAIL | {"location", "city", "site", "centre", "center", "class"}
    linked = {"per", "at", "by", "in", "to", "from"}.intersection(phrase[1:])
    return bool(phrase) and phrase[-1] in nouns and not linked


def _quantity_role(cell: str) -> tuple[str, int]:
    terms = heading_terms(cell)
    if heading_terms(_PER.sub("", cell)) & _NO_QUANTITY:
        return "", 0
    if terms & _CAPACITY and terms & (_PLACE - {"to", "from"}) and not terms & _DEMAND:
        return ("demand" if terms & _DESTINATION else "supply"), 2
    roles = (("demand", _DEMAND), ("supply", _SUPPLY), ("capacity", _CAPACITY))
    role, words = next(pair for pair in roles if terms & pair[1])
    return role, 3 if terms <= words | {"unit", "per"} else 2


def _end_role(terms: frozenset[str]) -> tuple[str, int]:
    for role, words in (
        ("source", _SOURCE if not terms & {"to", "destination"} else frozenset()),
        ("destination", _DESTINATION),
        ("end", _EITHER_END),
    ):
        if terms & words:
            return role, 3 if terms <= words | {"name"} else 1 if terms & _DETAIL else 2
    return "", 0


def is_minimum(heading: str) -> bool:
    """Whether this heads the least that a lane must carry."""
    terms, least = heading_terms(heading), {"min", "minimum", "lower", "lb"}
    return bool(terms & least) and terms <= least | _QUANTITY | {"flow", "bound", "load", "limit"}


def is_no_quantity(heading: str) -> bool:
    """True for a heading that has no role and cannot be a quantity either, such as Transit days."""
    return bool(
        heading_terms(heading) & (_NO_QUANTITY | _NO_ROLE | _NO_COST | _IDENTIFIER | _DETAIL)
    )


def is_distance(heading: str) -> bool:
    return bool(heading_terms(_PER.sub("", heading)) & _DISTANCE)


def is_per_distance(heading: str) -> bool:
    return any(_singular(unit) in _DISTANCE for unit in _PER.findall(_spaced(heading)))


def is_corner(cell: str) -> bool:
    """Whether this is what people put in a tableau's top left corner, such as From/To."""
    terms = heading_terms(cell)
    return "\\" in cell or terms <= _PLACE | _COST | {"unit", "per", "name", "id"}


def is_profit(heading: str) -> bool:
    return bool(heading_terms(heading) & {"profit", "margin"})


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing or how an accent is stored."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def loose_key(name: str) -> str:
    """Equal for names that differ also in accents, or in punctuation that is not among digits."""
    text = unicodedata.normalize("NFKD", name_key(name))
    return re.sub(r"[\u0300-\u036f]|(?<!\d)[ .,'-]+|[ .,'-]+(?!\d)", "", text)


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


_MONEY = _COST | _words(
    "penalty penalties fee fees toll tolls charge charges surcharge surcharges tax taxes duty "
    "revenue expense expenses rent discount rebate fixed setup handling"
)
_FURTHER_COSTS = (_MONEY - _COST) | _words("production shortage holding storage opening")
_RATIOS = _words("fill exchange defect")
_LIMITS = (_CAPACITY | _SUPPLY | _DEMAND | _LEAST) | _words(
    "throughput shortage quota storage budget"
)
_PRODUCTS = _words("product products sku item commodity material article goods produkt produit")
_PERIODS = _words("period periods month week year quarter season day date periode monat woche")
_DURATION = re.compile(r"(?i)(?:day|week|month|year)s")
_ABOUT_A_KEY = _IDENTIFIER | _words("type group delivery planning ship due time")
# These count even at the end of a longer word, as in fixedcost.
_ENDINGS = {"cost": "a cost", "costs": "a cost", "price": "a cost", "capacity": "a limit"}
_NET = ({"net", "supply"}, {"net", "demand"})

BY_PRODUCT, BY_PERIOD = "a split by product", "a split by period"


def concern(heading: str) -> str | None:
    """What a heading or a title suggests that no plan should lose, in words such as "a cost"."""
    phrase = _phrase(heading)
    terms = frozenset(phrase)
    for words, what in ((_PRODUCTS, BY_PRODUCT), (_PERIODS, BY_PERIOD)):
        if terms & words and terms <= words | _ABOUT_A_KEY and not _DURATION.search(heading):
            return what
    is_ratio = "rate" in terms and terms & _RATIOS
    if not phrase or is_ratio or _is_about_a_name(phrase) or terms & {"date", "valid"}:
        return None
    if terms & _MONEY or any(map(CURRENCY.fullmatch, re.split(r"[\s()\[\]/]+", heading[:80]))):
        return "a cost"
    if terms & _LIMITS:
        return "a limit"
    return next((what for end, what in _ENDINGS.items() if phrase[-1].endswith(end)), None)


def is_further_cost(title: str) -> bool:
    """True for Fixed costs and Handling fees, which come on top of the routes' costs."""
    return concern(title) == "a cost" and bool(heading_terms(title) & _FURTHER_COSTS)


def is_signed_quantity(heading: str) -> bool:
    """Whether one column gives both supplies and demands, which their signs tell apart."""
    terms = heading_terms(heading)
    return bool(terms & _SUPPLY and terms & _DEMAND) or terms in _NET


def positions_of(names: Sequence[str], among: Sequence[str]) -> list[int]:
    """Where each name stands among others, whatever its case and spacing. -1 if it is absent."""
    exact = {name: at for at, name in enumerate(among)}
    if all(name in exact for name in names):
        return [exact[name] for name in names]
    loose = {name_key(name): at for name, at in exact.items()}
    return [exact.get(name, loose.get(name_key(name), -1)) for name in names]
