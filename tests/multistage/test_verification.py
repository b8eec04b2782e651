import pandas as pd
import pytest

import aam_models as aam


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_each_kind_of_damage_is_named(seed, random_case, broken):
    case = random_case(seed)
    result = aam.solve(case)
    opened, trips, stock, sent = (
        result.plan[name] for name in ("facilities", "trips", "stock", "deliveries")
    )
    assert broken(case, result) == set()
    assert {"4.2", "4.3"} <= broken(case, result, facilities=opened[opened["period"] > 1])
    extra = pd.concat([trips.head(1).assign(drone=n) for n in (7, 8)])
    assert "4.4" in broken(case, result, trips=pd.concat([trips, extra]))
    assert broken(case.with_parameters(flying_range=0.1), result) == {"4.6"}
    assert {"4.7", "4.8"} <= broken(case, result, trips=trips[trips["site"] != "S1"])
    assert broken(case, result, stock=stock.assign(bought=stock["bought"] + 1)) == {"4.9"}
    assert broken(case.with_parameters(stock_capacity=0), result) == {"4.11"}
    assert broken(case.with_parameters(budget=1), result) == {"4.12"}
    assert "4.19" in broken(case, result, trips=trips.assign(period=9))
    assert "4.20" in broken(case, result, deliveries=sent.assign(quantity=-1))
    assert "objective" in broken(case.with_parameters(holding_cost=0), result)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("a", "", 1), ("b", "c", 1), ("c", "b", 1)], "cycle"),
        ([("a", "", 0.5), ("b", "", 0.5), ("c", "a", 1)], 'node "b" ends a path in period 1'),
        ([("a", "", 1), ("b", "a", 0.5)], 'children of "a": the probabilities sum to 0.5'),
    ],
)
def test_a_bad_tree_is_explained(rows, message, random_case):
    case = random_case(0)
    tree = pd.DataFrame(rows, columns=["node", "parent", "probability"])
    with pytest.raises(aam.InputError, match=message):
        case.with_tables(tree=tree, demand=case.tables["demand"].head(0))
