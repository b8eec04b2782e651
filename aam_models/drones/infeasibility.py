"""Say why no plan exists. In chapters 4 and 5 only the duty to visit every site can cause it."""

import math

import numpy as np

from ..engine.linear import Program
from ..inputs.units import unit_for
from .fleet import Fleet
from .network import Network

SECONDS = 2  # for proving how many drones are needed


def out_of_reach(
    network: Network, room: np.ndarray, sites: list[str], facilities: list[str]
) -> str:
    """Name the sites that no facility with room for a drone can reach, if there are any."""
    if not room.any():
        return "No facility has room for a drone; raise drone_capacity."
    legs = np.where(room > 0, network.legs, np.inf)
    far = np.flatnonzero(~(network.reachable & (room > 0)).any(axis=1))
    if not far.size:
        return ""
    if cut_off := [f'"{sites[i]}"' for i in far if legs[i].min() == np.inf]:
        return f"No facility can fly to {', '.join(cut_off[:10])}; give each a finite distance."
    named = [
        f'Site "{sites[i]}" is out of every facility\'s range: a trip from the nearest, '
        f'"{facilities[legs[i].argmin()]}", takes {legs[i].min():.6g}.'
        for i in far[:10]
    ]
    more = [f"So are {far.size - 10:,} more sites."] if far.size > 10 else []
    longest = legs.min(axis=1).max()
    step = unit_for(longest, 100)
    needed = math.ceil(longest / step - 1e-9) * step
    advice = f"Raise flying_range to at least {needed:g}, or add a nearer facility."
    return " ".join([*named, *more, advice])


def cannot_open(network: Network, offered: np.ndarray, facilities: list[str]) -> str:
    """Say why the facilities that must open cannot, if that is so."""
    forced = np.zeros(len(facilities), bool) | network.must_open
    if (bare := np.flatnonzero(forced & ~offered)).size:
        return f'Facility "{facilities[bare[0]]}" must open, but has no level; give it one.'
    if forced.sum() > network.max_facilities:
        return (
            f"must_open names {forced.sum()} of the facilities, and max_facilities is "
            f"{network.max_facilities}; change one of them."
        )
    return ""


def too_few_drones(network: Network, room: np.ndarray) -> str:
    """For a fleet that is proven unable to visit every site: a number of drones it must reach."""
    if network.max_facilities < room.size:
        return (
            f"With at most {network.max_facilities} open, no choice of facilities lets the fleet "
            "visit every site; raise max_facilities, flying_range or drones."
        )
    network = network.tightened()
    enough = Network(network.legs, 0 * network.trip_cost, network.flying_range, len(network.legs))
    program = Program()
    opened = program.variables((room.size, 1), lower=1, upper=1)
    fleet = Fleet(program, enough, opened, room[:, None], np.ones(network.legs.shape))
    fleet.pool_range()
    program.price(fleet.drones, 1)
    bound = program.solve(0, SECONDS).bound
    if bound == math.inf or network.drones >= min(room.sum(), enough.drones):
        return (
            "The facilities have room for too few drones to visit every site; raise "
            "drone_capacity or flying_range."
        )
    needed = math.ceil(max(bound - 1e-6, network.drones + 1))
    return (
        f"Visiting every site needs at least {needed} {'drones' if needed > 1 else 'drone'}, and "
        f"the fleet has {network.drones}; raise drones or flying_range."
    )
