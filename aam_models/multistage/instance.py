"""Chapter 4's instance: its tables and parameters, and the arrays made from them."""

from typing import ClassVar

import numpy as np

from ..drones.infeasibility import cannot_open, out_of_reach, too_few_drones
from ..drones.network import FACILITIES, Network
from ..inputs import limits
from ..inputs.distances import DISTANCES
from ..inputs.instance import Instance
from ..inputs.parameters import Parameter, flag, limit, number
from ..inputs.schema import Table, file_of, place
from .tree import Tree, check_tree

BY_PERIOD = ("procurement_cost", "shortage_cost")


class MultistageInstance(Instance):
    """Facilities and drone trips fixed for every period, and buying that follows a tree."""

    model = "multistage"
    TABLES: ClassVar = {
        "sites": Table(keys=("site",), located=True),
        "facilities": FACILITIES,
        "tree": Table(
            keys=("node",), links=("parent",), amounts=("probability",), refers={"parent": "tree"}
        ),
        "demand": Table(
            keys=("node", "site"),
            amounts=("demand",),
            refers={"node": "tree", "site": "sites"},
            across="site",
            may_be_empty=True,
        ),
        "periods": Table(
            keys=("period",),
            counts=("period",),
            amounts=BY_PERIOD,
            optional=BY_PERIOD,
            required=False,
        ),
        "distances": DISTANCES,
    }
    PARAMETERS: ClassVar = {
        "drones": Parameter(limit(whole=True)),
        "flying_range": Parameter(limit()),
        "payload": Parameter(limit(positive=True)),
        "opening_cost": Parameter(number()),
        "flying_cost": Parameter(number()),
        "holding_cost": Parameter(number()),
        **{name: Parameter(number(), None) for name in BY_PERIOD},
        "stock_capacity": Parameter(limit()),
        "budget": Parameter(limit()),
        "max_facilities": Parameter(limit(whole=True), None),
        "round_trip": Parameter(flag, False),
    }

    def _check_size(self, problems: list[str]) -> None:
        nodes = len(self.tables.get("tree", ()))
        places = {name: len(self.tables[name]) for name in ("sites", "facilities")}
        limits.check_size({"nodes": nodes} | places, limits.DELIVERIES, problems)

    def why_infeasible(self, proven: bool) -> str:
        room = np.full(len(self.facilities), len(self.sites))
        cause = out_of_reach(self.network, room, self.sites, self.facilities)
        cause = cause or cannot_open(self.network, room > 0, self.facilities)
        return cause or (too_few_drones(self.network, room) if proven else "")

    def _check(self, problems: list[str]) -> None:
        before = len(problems)
        if self._sound("tree"):
            check_tree(self.tables["tree"], problems, self.notes)
        if len(problems) > before or not self._sound("tree", "periods"):
            return
        self.tree = Tree.from_table(self.tables["tree"])
        if self._sound("sites", "facilities", "demand"):
            loads = self.tables["demand"].groupby("node")["demand"].sum().to_numpy().max(initial=0)
            loads *= self.tree.periods / self.parameters.get("payload", np.inf)
            trips = int(min(np.ceil(loads), self.parameters.get("drones", 1)))
            limits.check_size({"trips to a site": trips}, limits.DRONES, problems)
            factors = {"periods": self.tree.periods, "trips to a site": trips}
            factors |= {name: len(self.tables[name]) for name in ("sites", "facilities")}
            limits.check_size(factors, limits.DELIVERIES, problems)
        table, last = self.tables.get("periods"), self.tree.periods
        if table is not None:
            for line, period in table["period"][table["period"] > last].items():
                problems.append(
                    f"{place('periods', table, line)}: period {period} is past the tree's last, "
                    f"{last}; remove the row"
                )
        for name in BY_PERIOD:
            covered = table is not None and name in table and len(table) >= last
            if self.parameters.get(name, 0) is None and not covered:
                problems.append(
                    f"parameter {name} is missing; add it, or give it for every period in "
                    f"{file_of('periods', table)}"
                )

    def _derive(self) -> None:
        given = self.parameters
        self.sites, self.facilities = self._names("sites"), self._names("facilities")
        self.demand = self._array("demand", "demand", node=self.tree.nodes, site=self.sites)
        self.price, self.penalty = (self._by_period(name) for name in BY_PERIOD)
        self.drones, self.payload, self.budget = given["drones"], given["payload"], given["budget"]
        self.opening_cost, self.holding_cost = given["opening_cost"], given["holding_cost"]
        self.stock_capacity = given["stock_capacity"]
        self.network = Network.of(self, given["flying_cost"])

    def _by_period(self, name: str) -> np.ndarray:
        usual, periods = float(self.parameters[name] or 0), self.tree.periods
        if name not in self.tables.get("periods", ()):
            return np.full(periods, usual)
        return self._array("periods", name, usual, period=range(1, periods + 1))
