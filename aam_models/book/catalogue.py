"""The thesis's 26 tables and 38 figures, by the names of our files, and what each is about."""

SETS = ("box", "ellipsoid", "polyhedron")


def _series(kind: str, chapter: int, subjects: list[str]) -> dict[str, str]:
    return {f"{kind}-{chapter}.{n}": subject for n, subject in enumerate(subjects, start=1)}


def _each(subject: str, variants: tuple[str, ...] = SETS) -> list[str]:
    return [f"{subject}: {variant}" for variant in variants]


TABLES = {
    3: [
        "notation",
        "distances in the small example",
        "P2 against P3",
        "operations at three levels of demand",
        "stands and aircraft at those levels",
        "profit by airspace capacity",
    ],
    4: [
        "notation",
        *_each("Benders against the whole model", ("small", "medium", "large")),
        "plans by opening cost",
        "plans by fleet size",
    ],
    5: [
        "notation",
        "distances in the small example",
        *_each("cost by α and λ"),
        "the price of robustness",
        "cost on new demand",
        "sizes of the models",
        *_each("the small Lushan case"),
        "its total stock",
        "the medium Lushan case",
        "the large Lushan case",
    ],
}
FIGURES = {
    3: [
        "profit against equity in the small example",
        "profit in each scenario",
        "the zones of the case study",
        "profit against equity in the case study",
        "service and repositioning by equity limit",
        "profit by Γ and r̂",
        *_each("map of the stands", ("high demand", "medium demand", "low demand")),
        "service and repositioning by airspace capacity",
    ],
    4: [
        "two stages and several",
        "a scenario tree and nonanticipativity",
        "the scenarios through a node",
        "the bounds of Benders decomposition",
        "the places of the case study",
        "trips by opening cost",
        "cost and distance by range",
        "trips by range",
        "purchases and unmet demand by payload",
        "the multistage plan against the myopic one",
    ],
    5: [
        "a system of facilities and drones",
        *_each("cost of stock by α and λ"),
        "a plan for the small example",
        "the places of the case study",
        *_each("penalties by shortage coefficient"),
        "delivery time by range",
        "cost by payload",
        "total stock in the larger cases",
        *_each("stock of three items"),
        *_each("the price of equity"),
    ],
}
EXHIBITS = {
    name: subject
    for chapter in TABLES
    for kind, subjects in [("table", TABLES), ("figure", FIGURES)]
    for name, subject in _series(kind, chapter, subjects[chapter]).items()
}


def title(exhibit: str) -> str:
    """`Table 5.3` for `table-5.3`."""
    return exhibit.replace("-", " ").capitalize()


def chapter_of(exhibit: str) -> int:
    """5 for `table-5.3`."""
    return int(exhibit.partition("-")[2].partition(".")[0])
