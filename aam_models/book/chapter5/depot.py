"""The smallest relief instance, whose only real decision is how much to stock."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...dro import ReliefInstance
from ...inputs.synthetic import names


def one_depot(demand: ArrayLike, probability: ArrayLike, **parameters: Any) -> ReliefInstance:
    """One free facility and one site, with free flights, ample room and a risk-neutral planner."""
    demand = np.asarray(demand)
    scenarios, ample = names("s", demand.size), 2 * float(demand.max())
    level = {"level": "S", "opening_cost": 0, "stock_capacity": ample, "drone_capacity": 1}
    tables = {
        "sites": pd.DataFrame([{"site": "village", "x": 1.0, "y": 0.0}]),
        "facilities": pd.DataFrame([{"facility": "depot", "x": 0.0, "y": 0.0}]),
        "levels": pd.DataFrame([level]),
        "demand": pd.DataFrame({"scenario": scenarios, "site": "village", "demand": demand}),
        "scenarios": pd.DataFrame({"scenario": scenarios, "probability": np.asarray(probability)}),
    }
    free = dict.fromkeys(["path_cost", "delivery_cost", "confidence", "risk_weight"], 0)
    return ReliefInstance(
        tables, free | {"drones": 1, "flying_range": 2, "payload": ample} | parameters
    )
