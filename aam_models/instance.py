"""What every model's instance is: checked tables and parameters."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from .errors import InputError
from .parameters import Parameter, check_parameters
from .schema import Table, check_probabilities, check_tables, file_of
from .writing import write_instance

SCENARIOS = Table(keys=("scenario",), amounts=("probability",), required=False)


class Instance:
    """A problem to solve. Treat it as read-only; the `with_` methods return changed copies."""

    model: ClassVar[str]
    TABLES: ClassVar[Mapping[str, Table]]
    PARAMETERS: ClassVar[Mapping[str, Parameter]]

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        parameters: Mapping[str, Any],
        description: str = "",
    ) -> None:
        problems: list[str] = []
        self.description = description
        self.tables = check_tables(tables, self.TABLES, problems)
        self.parameters = check_parameters(parameters, self.PARAMETERS, problems)
        if not problems:
            self._check(problems)
        if problems:
            raise InputError(*problems)
        self._derive()

    def _check(self, problems: list[str]) -> None:
        """Add to `problems` what is wrong across tables and parameters."""

    def _derive(self) -> None:
        """Compute the arrays that the model is built from."""
        raise NotImplementedError

    def with_parameters(self, **changes: Any) -> Self:
        """A copy with other parameters. `None` puts an optional one back to its default."""
        return type(self)(self.tables, self.parameters | changes, self.description)

    def with_tables(self, **changes: pd.DataFrame | None) -> Self:
        """A copy with other tables. `None` removes an optional one."""
        tables = {name: table for name, table in self.tables.items() if name not in changes}
        for name, table in changes.items():
            if table is not None:
                tables[name] = table.copy()
                tables[name].attrs = {}
        return type(self)(tables, self.parameters, self.description)

    def save(self, path: str | Path) -> None:
        """Write the instance as a folder that `load` reads."""
        write_instance(self, Path(path))

    def __repr__(self) -> str:
        rows = ", ".join(f"{name}: {len(table):,}" for name, table in self.tables.items())
        return f"<{self.model} instance; rows of {rows}> {self.description}".strip()

    def _names(self, table: str) -> list[str]:
        return list(self.tables[table].iloc[:, 0])

    def _array(
        self, table: str, column: str, fill: float = 0, /, **axes: Sequence[Any]
    ) -> np.ndarray:
        """One column as an array over the given axes. An axis the table lacks is repeated."""
        rows = self.tables[table]
        present = {key: labels for key, labels in axes.items() if key in rows}
        values = np.full([len(labels) for labels in present.values()], fill, dtype=float)
        where = tuple(pd.Index(labels).get_indexer(rows[key]) for key, labels in present.items())
        values[where] = rows[column]
        shape = [len(labels) if key in present else 1 for key, labels in axes.items()]
        return np.broadcast_to(values.reshape(shape), [len(a) for a in axes.values()]).copy()

    def _check_scenarios(self, problems: list[str]) -> None:
        if (table := self.tables.get("scenarios")) is not None:
            check_probabilities(table["probability"], file_of("scenarios", table), problems)
        elif self.tables["demand"].empty:
            file = file_of("demand", self.tables["demand"])
            problems.append(f"{file} has no rows, so there is no scenario; add demand")

    def _scenarios(self) -> tuple[list[str], np.ndarray]:
        """The scenarios and their probabilities: equal ones unless a table gives them."""
        if "scenarios" in self.tables:
            weights = self.tables["scenarios"]["probability"].to_numpy()
            return self._names("scenarios"), weights / weights.sum()
        names = list(self.tables["demand"]["scenario"].unique())
        return names, np.full(len(names), 1 / len(names))
