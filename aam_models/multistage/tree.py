"""A scenario tree: any branching and any probabilities, with every leaf in the last period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..errors import abridged
from ..inputs import limits
from ..inputs.schema import check_probabilities, file_of, place

NO_PARENT = -1


@dataclass(frozen=True, eq=False)
class Tree:
    """Arrays over the nodes, which are in order of period. Periods count from 0 here."""

    nodes: list[str]
    parent: np.ndarray
    period: np.ndarray
    probability: np.ndarray  # of reaching the node

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> "Tree":
        """The tree in a checked `node,parent,probability` table, whose rows are in any order."""
        period = _periods(table)
        table, period = table.iloc[np.argsort(period, kind="stable")], np.sort(period)
        parent = pd.Index(table["node"]).get_indexer(table["parent"])
        siblings = table.groupby("parent")["probability"].transform("sum")
        probability = (table["probability"] / siblings).to_numpy(copy=True)
        for t in range(1, period[-1] + 1):
            probability[period == t] *= probability[parent[period == t]]
        return cls(list(table["node"]), parent, period, probability)

    @property
    def periods(self) -> int:
        return int(self.period[-1]) + 1

    @cached_property
    def paths(self) -> np.ndarray:
        """The node at [scenario, period]."""
        columns = [np.flatnonzero(self.period == self.periods - 1)]
        while len(columns) < self.periods:
            columns.insert(0, self.parent[columns[0]])
        return np.column_stack(columns)

    @property
    def path_probability(self) -> np.ndarray:
        return self.probability[self.paths[:, -1]]

    def part(self, nodes: np.ndarray) -> "Tree":
        """The given nodes, in order and with their ancestors among them, at the same weights."""
        parent = pd.Index(nodes).get_indexer(self.parent[nodes])
        names = [self.nodes[n] for n in nodes]
        return Tree(names, parent, self.period[nodes], self.probability[nodes])


def check_tree(table: pd.DataFrame, problems: list[str], notes: list[str]) -> None:
    """Report cycles, paths that end early, and children's probabilities that do not sum to 1."""
    period = _periods(table)
    if period.max() >= limits.PERIODS:
        limits.check_size({"periods or more": period.max() + 1}, limits.PERIODS, problems)
        return
    for line, node in table["node"][period < 0].items():
        problems.append(
            f'{place("tree", table, line)}: node "{node}" is in or below a cycle of parents; '
            "every path must start at a node with an empty parent"
        )
    early = ~table["node"].isin(table["parent"]) & (period >= 0) & (period < period.max())
    for (line, node), t in zip(table["node"][early].items(), period[early], strict=True):
        problems.append(
            f'{place("tree", table, line)}: node "{node}" ends a path in period {t + 1}, but '
            f"others reach period {period.max() + 1}; give it a child"
        )
    total = table.groupby("parent")["probability"].transform("sum")
    inexact = table[(total - 1).abs() > 1e-9]
    file = file_of("tree", table)
    wrong: list[str] = []
    rounded: list[str] = []
    for parent, children in inexact.groupby("parent", sort=False)["probability"]:
        whose = f'the children of "{parent}"' if parent else "the nodes of period 1"
        check_probabilities(children, f"{file}, {whose}", wrong, rounded)
    problems += abridged(file, wrong, "parents")
    notes += abridged(file, rounded, "parents")


def _periods(table: pd.DataFrame) -> np.ndarray:
    """Each row's period, or −1 if no path from period 1 reaches it."""
    parent = pd.Index(table["node"]).get_indexer(table["parent"])
    period, t = np.where(parent == NO_PARENT, 0, -1), 0
    while t < limits.PERIODS and (children := (period < 0) & (period[parent] == t)).any():
        t += 1
        period[children] = t
    return period
