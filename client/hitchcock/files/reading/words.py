"""What headings, labels and sheet names mean, and when two names are the same."""

import re
import unicodedata
from functools import lru_cache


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
_COST_AT_A_PINCH = _words("distance km mile time hour minute weight value entfernung")
_CAPACITY = _words(
    "capacity capacities cap limit max maximum upper ub kapazitat capacite capacidad"
)
_SUPPLY = _words(
    "supply supplies available availability avail stock inventory output production offer angebot "
    "vorrat bestand offre provision disponible disponibilite oferta offerta aanbod"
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
_VOCABULARY = _FILLER | _COST | _COST_AT_A_PINCH | _SUPPLY | _DEMAND


@lru_cache(maxsize=1 << 12)
def _terms(heading: str) -> frozenset[str]:
    """A heading's words: singular, lower case, with no accents and no units in brackets."""
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", unicodedata.normalize("NFKD", heading[:80]))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    terms: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", text):
        # A word that is not known may be several, as in UnitCost.
        known = _singular(word) in _VOCABULARY
        terms += [word] if known else re.sub(r"(?<=[a-z])(?=[A-Z])", " ", word).split()
    return frozenset(map(_singular, terms))


def _singular(word: str) -> str:
    word = word.casefold()
    return word[:-1] if word.endswith("s") and word[:-1] in _VOCABULARY else word


def label_role(cell: str) -> str | None:
    """ "supply", "demand" or "total" if the cell is only that label, and no place's name."""
    if cell[-1:].isdigit():
        return None
    terms = _terms(cell)
    for role, words in (("demand", _DEMAND), ("supply", _SUPPLY | _CAPACITY), ("total", _TOTAL)):
        if terms & words and terms <= words | _FILLER:
            return role
    return None


def heading_role(cell: str) -> tuple[str, int]:
    """What a column of a list holds, and how surely: higher is surer. ("", 0) if unknown."""
    terms = _terms(cell)
    if terms & _CAPACITY and terms & (_PLACE - {"to", "from"}) and not terms & _DEMAND:
        return ("demand" if terms & _DESTINATION else "supply"), 2
    for role, words in (
        ("cost", _COST),
        ("demand", _DEMAND),
        ("supply", _SUPPLY),
        ("capacity", _CAPACITY),
        ("source", _SOURCE if not terms & {"to", "destination"} else frozenset()),
        ("destination", _DESTINATION),
        ("end", _EITHER_END),
    ):
        if terms & words:
            return role, 3 if terms <= words | {"unit", "per", "name"} else 2
    if terms & _COST_AT_A_PINCH:
        return "cost", 1
    return ("quantity", 1) if terms & _QUANTITY else ("", 0)


def is_corner(cell: str) -> bool:
    """Whether this is what people put in a tableau's top left corner, such as From/To."""
    terms = _terms(cell)
    return "\\" in cell or terms <= _PLACE | _COST | {"unit", "per", "name", "id"}


def is_profit(heading: str) -> bool:
    return bool(_terms(heading) & {"profit", "margin"})


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing or how an accent is stored."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def loose_key(name: str) -> str:
    """Equal for names that differ also in accents, or in punctuation that is not among digits."""
    text = unicodedata.normalize("NFKD", name_key(name))
    return re.sub(r"[\u0300-\u036f]|(?<!\d)[ .,'-]+|[ .,'-]+(?!\d)", "", text)
