"""Check a chapter 3 plan, and add up its profit, from its tables."""

import numpy as np

from ..inputs.units import FAR
from ..results.result import Result
from ..results.verification import Verification
from .instance import AirTaxiInstance


def check(case: AirTaxiInstance, result: Result, report: Verification) -> None:
    """Add each broken constraint to the report, and the plan's profit if nothing is broken."""
    given, zone = case.parameters, {"zone": case.zones}
    when = {"scenario": case.scenarios, "period": range(1, case.periods + 1)}
    arc = when | {"origin": case.zones, "destination": case.zones}

    def read(name: str, equation: str, axes: dict, *columns: str) -> list[np.ndarray]:
        rows = report.table(result, name, equation, axes, columns, whole=True)
        return [report.array(rows, column, axes) for column in columns]

    ports, stops = read("stands", "3.15", zone, "vertiport", "vertistop")
    (aircraft,) = read("fleet", "3.16", when | zone, "aircraft")
    served, moved = read("flights", "3.16", arc, "served", "repositioned")
    flights = served + moved
    if np.einsum("stkk->", flights):
        report.fail("3.16", "a flight ends in the zone where it starts")

    report.all_at_most("3.5", "the number of aircraft", aircraft, ports + stops, when | zone)
    report.all_at_most("3.6", "the number of vertiport stands", ports, case.max_stands[:, 0], zone)
    report.all_at_most("3.7", "the number of vertistop stands", stops, case.max_stands[:, 1], zone)
    spent = (
        given["vertiport_stand_cost"] * ports.sum() + given["vertistop_stand_cost"] * stops.sum()
    )
    report.at_most("3.8", "the cost of the stands", spent, given["budget"], unit=0)
    report.all_at_most("3.9", "the number served", served, case.demand, arc)
    ready = aircraft + moved.sum(axis=2) - moved.sum(axis=3)
    report.all_at_most("3.11", "the number of departures", served.sum(axis=3), ready, when | zone)
    after = ready + served.sum(axis=2) - served.sum(axis=3)
    unexplained = np.zeros(aircraft.shape)
    unexplained[:, 1:] = np.abs(aircraft[:, 1:] - after[:, :-1])
    report.all_at_most("3.12", "the unexplained change in aircraft", unexplained, 0, when | zone)
    airspace = given["airspace_capacity"]
    report.all_at_most("3.13", "the number of flights", flights.sum(axis=(2, 3)), airspace, when)
    far = case.distance >= FAR
    if flights[:, :, far].any():
        report.fail("3.14", "a flight joins two zones that cannot be flown between")
    flown = given["detour_factor"] * (flights * np.where(far, 0, case.distance)).sum(axis=(2, 3))
    charge = given["charge_per_stand"] * ports.sum() if ports.any() else 0
    report.all_at_most("3.14", "the energy used", given["energy_per_km"] * flown, charge, when, 0)
    if given["equity"] is not None:
        _equity(case, served.sum(axis=1), report)
    if report.ok:
        profit = (given["fare"] - given["service_cost"]) * served.sum(axis=(1, 2, 3))
        profit -= given["reposition_cost"] * moved.sum(axis=(1, 2, 3))
        unmet = given["unmet_penalty"] * (case.demand - served).sum(axis=(1, 2, 3))
        deviation = given["robustness_weight"] * np.abs(profit - case.probability @ profit)
        report.money = 1e-3 * float(case.probability @ (np.abs(profit) + deviation + unmet))
        report.objective = float(case.probability @ (profit - deviation - unmet))


def _equity(case: AirTaxiInstance, daily: np.ndarray, report: Verification) -> None:
    """(3.20), over the pairs that have demand. Serving no one treats them all alike."""
    demand = case.demand.sum(axis=1)
    for name, chance, served, wanted in zip(
        case.scenarios, case.probability, daily, demand, strict=True
    ):
        if chance > 0 and served[wanted > 0].any():
            ratios = served[wanted > 0] / served.sum() / (wanted[wanted > 0] / wanted.sum())
            limit = case.parameters["equity"] / (chance * len(case.scenarios))
            metric = np.abs(ratios - ratios.mean()).max()
            report.at_most("3.20", f"the equity metric in scenario {name}", metric, limit)
