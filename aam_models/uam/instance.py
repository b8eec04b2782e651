"""Chapter 3's instance: its tables and parameters, and the arrays made from them."""

from typing import ClassVar

import numpy as np

from ..inputs import limits
from ..inputs.distances import DISTANCES
from ..inputs.instance import SCENARIOS, Instance
from ..inputs.parameters import Parameter, limit, number
from ..inputs.schema import Table, place
from ..inputs.units import FAR

AMOUNTS = (
    "vertiport_stand_cost",
    "vertistop_stand_cost",
    "budget",
    "fare",
    "service_cost",
    "reposition_cost",
    "unmet_penalty",
    "charge_per_stand",
    "energy_per_km",
    "detour_factor",
    "airspace_capacity",
)
LIMITS = ("budget", "charge_per_stand", "airspace_capacity")
STANDS = ("max_vertiport_stands", "max_vertistop_stands")


class AirTaxiInstance(Instance):
    """Parking stands built once, and air taxis flown through the day in each scenario."""

    model = "uam"
    TABLES: ClassVar = {
        "zones": Table(keys=("zone",), counts=STANDS, unlimited=STANDS, located=True),
        "demand": Table(
            keys=("scenario", "period", "origin", "destination"),
            counts=("period",),
            amounts=("demand",),
            refers={"scenario": "scenarios", "origin": "zones", "destination": "zones"},
            across="destination",
            may_be_empty=True,
        ),
        "scenarios": SCENARIOS,
        "distances": DISTANCES,
    }
    PARAMETERS: ClassVar = {
        **{name: Parameter(limit() if name in LIMITS else number()) for name in AMOUNTS},
        "equity": Parameter(limit(), None),
        "robustness_weight": Parameter(number(), 0),
        "uncertainty_budget": Parameter(number(1), 0),
        "variability": Parameter(number(), 0),
    }

    def _check_size(self, problems: list[str]) -> None:
        zones = len(self.tables["zones"])
        sound = self._sound("demand")
        periods = self.tables["demand"]["period"].to_numpy().max(initial=1) if sound else 1
        factors = {"scenarios": self._count_scenarios(), "periods": periods}
        limits.check_size(
            factors | {"origins": zones, "destinations": zones}, limits.FLIGHTS, problems
        )

    def _check(self, problems: list[str]) -> None:
        self._check_scenarios(problems)
        if "demand" not in self.tables:
            return
        rows = self.tables["demand"]
        within = (rows["origin"] == rows["destination"]) & (rows["demand"] > 0)
        for line, zone in rows["origin"][within].items():
            problems.append(
                f'{place("demand", rows, line)}: "{zone}" is both origin and destination; the '
                "model flies between zones only, so remove the row"
            )

    def _derive(self) -> None:
        given, zones = self.parameters, self.tables["zones"]
        self.zones = self._names("zones")
        self.scenarios, self.probability = self._scenarios()
        self.periods = int(self.tables["demand"]["period"].to_numpy().max(initial=1))
        self.flyable = self.distance < FAR
        flown = np.where(self.flyable, self.distance, 0)
        self.energy = flown * given["detour_factor"] * given["energy_per_km"]
        # Stands are indexed [zone, kind], vertiports first.
        self.max_stands = zones[list(STANDS)].to_numpy()
        self.stand_cost = np.array([given["vertiport_stand_cost"], given["vertistop_stand_cost"]])
        self.budget, self.charge_per_stand = given["budget"], given["charge_per_stand"]
        airspace = given["airspace_capacity"]
        self.airspace = int(airspace) if airspace < 2**53 else airspace
        self.margin = given["fare"] - given["service_cost"]
        self.reposition_cost, self.unmet_penalty = given["reposition_cost"], given["unmet_penalty"]
        self.equity, self.robustness_weight = given["equity"], given["robustness_weight"]
        nominal = self._array(
            "demand",
            "demand",
            scenario=self.scenarios,
            period=range(1, self.periods + 1),
            origin=self.zones,
            destination=self.zones,
        )
        # (3.24), indexed [scenario, period, origin, destination]
        self.demand = nominal * (1 + given["uncertainty_budget"] * given["variability"])
        self.most_served = np.floor(self.demand + 1e-9) * self.flyable
        self._note_unservable()

    def _note_unservable(self) -> None:
        """A pair whose rate is always 0 holds every other pair's rate down with it."""
        stuck = self.demand.any(axis=1) & ~self.most_served.any(axis=1)
        found = np.argwhere(stuck & np.isfinite(self.band)[:, None, None])
        if not found.size:
            return
        s, k, p = found[self.band[found[:, 0]].argmin()]
        why = f"its demand is at most {self.demand[s, :, k, p].max():g} a period"
        # Every rate is then at most 2 × band × the overall rate, which is their weighted mean.
        effect = "forbids every flight" if self.band[s] < 0.5 else "holds down the other pairs"
        self.notes.append(
            f'"{self.zones[k]}" to "{self.zones[p]}" can never be served in scenario '
            f'"{self.scenarios[s]}": {why if self.flyable[k, p] else "it cannot be flown"}. Under '
            f"the equity limit that {effect} there; round such demand or remove it"
            + (f" ({len(found):,} pairs in all)" if len(found) > 1 else "")
        )

    @property
    def band(self) -> np.ndarray:
        """(3.20)'s limit on each scenario's equity metric, which is infinite if there is none."""
        limit = np.full(self.probability.size, np.inf)
        if self.equity is not None:
            likely = self.probability > 0
            limit[likely] = self.equity / (self.probability[likely] * limit.size)
        return limit
