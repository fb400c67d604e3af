"""Lane lists, and the lists of supplies, demands and capacities that go with them."""

import re

import pytest

from tests.support.files import NETWORK, TABLEAU, by_name, read, refusal

LANES = [
    ("Hull", "York", 12, 60, 20),
    ("Hull", "Bath", 7, 60, 35),
    ("Hull", "Ely", 9, 60, 45),
    ("Leeds", "York", 5, 40, 20),
    ("Leeds", "Bath", 14, 40, 35),
    ("Leeds", "Ely", 6, 40, 45),
]
SUPPLY, DEMAND = "Plant,Supply\nHull,60\nLeeds,40\n", "Store,Demand\nYork,20\nBath,35\nEly,45\n"


def lanes(header, row="{0},{1},{2},{3},{4}"):
    return "\n".join([header, *(row.format(*lane) for lane in LANES), ""])


FULL = lanes("Source,Destination,Cost,Supply,Demand")
BARE = lanes("From,To,Cost", "{0},{1},{2}")


@pytest.mark.parametrize(
    "text",
    [
        FULL,
        lanes("FROM,TO,UNIT COST,AVAILABLE,REQUIRED"),
        lanes("origin_id,dest_id,cost_per_unit,origin_supply,dest_demand"),
        lanes("Plant,Warehouse,Rate (EUR/t),Plant capacity,Orders"),
        lanes("Warehouse,Store,ShippingCost,Stock,Need"),
        lanes("Supplier,Customer,Distance,Supply,Demand"),
        lanes("Von,Nach,Kosten,Angebot,Bedarf"),
        lanes("Demand,Supply,Cost,To,From", "{4},{3},{2},{1},{0}"),
        lanes("No,From,To,Km,Cost,Supply,Demand,Note", "1,{0},{1},300,{2},{3},{4},by road"),
        lanes("From To Cost Supply Demand", "{0} {1} {2} {3} {4}"),
        "Cost from plant to store\n" + lanes("From To Cost Supply Demand", "{0} {1} {2} {3} {4}"),
        "Lanes\nWeek,12\n\n" + FULL + "\nTotal,,53,300,200\nRates as of May\n",
        FULL.replace("Demand\n", "Demand\n,,EUR,t,-\n"),
        FULL.replace("Leeds,York", "Source,Destination,Cost,Supply,Demand\nLeeds,York"),
        FULL.replace("Leeds,York", "Hull Total,,28,,\nLeeds,York"),
        FULL.replace("7,60", "7,").replace("6,40,45", "6,,"),
        lanes("Supply point,Demand point,Cost ex VAT,Supply per day,Demand at site"),
        lanes("Ship from site,Ship to site,£/pallet,On hand,Orders"),
        re.sub("(Hull|Leeds)(?!,York)", "", FULL),
        FULL.replace("Hull,Bath", " hull ,Bath").replace("Leeds,Ely", "Leeds,ELY"),
    ],
)
def test_a_lane_list_is_recognised(text):
    assert by_name(read(text)[0]) == NETWORK


@pytest.mark.parametrize(
    "heading",
    ["Fill rate", "Cost centre", "Lead time", "Days", "Order no", "Valid from", "Origin state"],
)
def test_a_heading_that_only_shares_a_word_with_a_role_is_not_used(heading):
    header = f"{heading},Origin city,Dest city,EUR/t,Origin supply,Dest demand"
    problem, notes = read(lanes(header, "3,{0},{1},{2},{3},{4}"))
    assert by_name(problem) == NETWORK
    assert f"did not use column A ({heading!r})" in notes


@pytest.mark.parametrize(
    "heading",
    [
        *("Selling price", "Fixed cost", "Max transit days", "Speed limit"),
        *("Truck capacity", "Safety stock", "Min order"),
    ],
)
def test_a_cost_or_a_limit_of_another_kind_is_not_mistaken_for_the_lanes_own(heading):
    header = f"{heading},Origin city,Dest city,EUR/t,Origin supply,Dest demand"
    text = lanes(header, "3,{0},{1},{2},{3},{4}")
    assert f"cell A1: {heading!r} may be a" in refusal(text)
    assert by_name(read(text, ignore=heading)[0]) == NETWORK


def test_a_heading_that_leaves_room_for_doubt_is_quoted():
    costs = lanes("From,To,Miles,Weight limit", "{0},{1},{2},99")
    notes = read(costs, supply=SUPPLY.replace("Supply", "Opening stock"), demand=DEMAND)[1]
    assert "supply from column B ('Opening stock') of supply.csv, demand from column B of" in notes
    assert "cost from column C ('Miles') and capacity from column D ('Weight limit')" in notes


@pytest.mark.parametrize(
    "text", [BARE, lanes("", "{0},{1},{2}"), lanes("Mistä,Mihin,Hinta", "{0},{1},{2}")]
)
def test_quantities_may_come_from_files(text):
    assert by_name(read(text, supply=SUPPLY, demand=DEMAND)[0]) == NETWORK


@pytest.mark.parametrize(
    "demand",
    [
        "ely,45\nYORK,20\nBath,35\n",
        "Demand,Store\n20,York\n35,Bath\n45,Ely\n",
        "Store,X,Y,Demand\nYork,1.5,2,20\nBath,3,4,35\nEly,5,6,45\n",
        "Code,Town,Quantity\nC1,York,20\nC2,Bath,35\nC3,Ely,45\n",
        "Kauppa,Määrä\nYork,20\nBath,35\nEly,45\n",
        "York,Bath,Ely\n20,35,45\n",
        "Orders\nStore,York,Bath,Ely,Total\nDemand,20,35,45,100\n",
        "Demand for May\nWeek,12\n\n" + DEMAND + "Total,100\nAs agreed in April\n",
        DEMAND + ",100\n",
        DEMAND + "\nTotal cost,690\n",
        DEMAND.replace("Demand\n", "Demand\n,tonnes\n"),
        "Place,Supply,Demand\nHull,60,\nYork,,20\nBath,,35\nEly,,45\n",
        "Node,Type,Quantity\nHull,Plant,60\nYork,Store,20\nBath,Store,35\nEly,Store,45\n",
        "Hull,supply,60\nYork,demand,20\nBath,demand,35\nEly,demand,45\n",
        '{"York": 20, "Bath": 35,\n "Ely": 45}',
    ],
)
@pytest.mark.parametrize("costs", [BARE, TABLEAU], ids=["lanes", "tableau"])
def test_a_list_of_quantities_is_recognised(costs, demand):
    assert by_name(read(costs, supply=SUPPLY, demand=demand)[0]) == NETWORK


def test_a_place_with_no_lane_is_kept_and_noted():
    problem, notes = read(BARE, supply=SUPPLY, demand=DEMAND + "Rye,5\n")
    assert by_name(problem)[2]["Rye"] == 5
    assert "no lane reaches 'Rye'" in notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            FULL.replace("9,60", "9,61"),
            "D4: Hull's supply is 60 on lines 2 and 3, and 61 on line 4",
        ),
        (FULL + "hull,York,3,60,20", "A8: the lane from hull to York is also on row 2"),
        (FULL.replace(",40,", ",,"), "D5: 'Leeds' has no supply"),
        (FULL.replace("Hull,Bath", ",Bath"), "A3: the source is missing"),
        (FULL.replace("Hull,Bath", "Hull,"), "B3: the destination is missing"),
        (FULL.replace("Bath,7", "Bath,7,5"), "row 3 has 6 cells, but there are 5 columns"),
        (FULL.replace("York,12", "York,#REF!"), "C2: the cost is the spreadsheet error"),
        (BARE.replace("York,12", "York,tbc"), "C2: the cost is 'tbc'"),
        (lanes("From,To,Cost,Price,Supply,Demand", "{0},{1},{2},1,{3},{4}"), "--column cost=C"),
        (lanes("From,To,Cost,Capacity,Demand"), "found no supply"),
        (lanes("From,To,Amount,Supply,Demand"), "--column cost="),
        (FULL.replace("Hull,Ely", "Hull.,Ely"), "A4: 'Hull.' and 'Hull' seem to be one place"),
        (BARE, "--supply"),
        (lanes("From,To,Unit price,Shipping cost,Demand"), "could each be the cost"),
        (lanes("From,To,Miles,Rate per mile,Demand"), "D1: 'Rate per mile' is not the cost of"),
        (lanes("Supplier,Plant,Cost,Supply,Demand"), "--column destination=B"),
        (
            lanes("From,To,Cost,Currency", "{0},{1},{2},GBP").replace("6,GBP", "6,EUR"),
            "D7: the costs mix GBP and EUR",
        ),
        (BARE.replace(",12", ",12 EUR").replace(",7", ",7 USD"), "C3: the figures mix EUR and USD"),
    ],
)
def test_a_faulty_lane_list_is_refused(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        (
            DEMAND.replace("Ely", "Eli"),
            "no demand for 'Ely', which plan.csv names; there is one for 'Eli'",
        ),
        (DEMAND + "Rye,5\n", "plan.csv has no destination 'Rye'"),
        (DEMAND + "York,5\n", "A5: the destination 'York' is also in A2"),
        (DEMAND.replace("35", ""), "B3: the demand is missing"),
        (DEMAND.replace("35", "1,035"), "row 3 has 3 cells"),
        (SUPPLY, "the heading is 'Supply', but the file was given as the demand"),
        ("Store,May,June\nYork,20,1\nBath,35,2\nEly,45,3\n", "--column demand=B"),
        ("20\n35\n", "it has 2 numbers, but plan.csv has 3 destinations"),
    ],
)
def test_a_list_that_does_not_fit_is_refused(demand, words):
    assert words in refusal(TABLEAU, demand=demand)


def test_columns_can_be_chosen_by_heading_or_letter():
    columns = {"source": "a", "destination": "Mihin", "cost": "C", "supply": "Capacity"}
    problem, _ = read(lanes("Mistä,Mihin,Hinta,Capacity,Demand"), columns=columns)
    assert by_name(problem) == NETWORK
    demand = "Store,May,June\nYork,1,20\nBath,2,35\nEly,3,45\n"
    assert by_name(read(TABLEAU, demand=demand, columns={"demand": "June"})[0]) == NETWORK
    assert "no column 'Tariff'" in refusal(FULL, columns={"cost": "Tariff"})


def test_one_chosen_column_counts_among_unknown_headings():
    text = lanes("Mistä,Mihin,Matka,Hinta", "{0},{1},300,{2}")
    problem, _ = read(text, supply=SUPPLY, demand=DEMAND, columns={"cost": "Hinta"})
    assert by_name(problem) == NETWORK
    assert "no headings of a source" in refusal(TABLEAU, columns={"cost": "B"})


def limits(problem):
    return {(s, d): limit for s, d, _, limit in problem.lanes() if limit is not None}


def test_a_lane_may_have_a_capacity():
    text = BARE.replace("Cost", "Cost,Max").replace("Bath,7", "Bath,7,30").replace("y,6", "y,6,")
    assert limits(read(text, supply=SUPPLY, demand=DEMAND)[0]) == {("Hull", "Bath"): 30}


@pytest.mark.parametrize("costs", [FULL, TABLEAU], ids=["lanes", "tableau"])
@pytest.mark.parametrize(
    "capacities",
    ["To,From,Capacity\nBath,Hull,30\nEly,Leeds,0\n", ",Ely,York,Bath\nLeeds,0,,-\nHull,,inf,30\n"],
)
def test_capacities_may_come_from_a_file(costs, capacities):
    problem, _ = read(costs, capacities=capacities)
    assert limits(problem) == {("Hull", "Bath"): 30, ("Leeds", "Ely"): 0}


def test_capacities_of_unknown_places_are_refused():
    assert "no source 'Rye'" in refusal(TABLEAU, capacities="From,To,Limit\nRye,Ely,3\n")


@pytest.mark.parametrize("text", [FULL.replace("Cost", "Profit"), "Profit per pallet\n" + TABLEAU])
def test_profits_get_a_reminder_to_maximize(text):
    assert "--maximize" in read(text)[1]
    problem, notes = read(text, maximize=True)
    assert problem.maximize
    assert "--maximize" not in notes
