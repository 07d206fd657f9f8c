"""HiGHS. It works in floating point, so what it chooses is a proposal that the caller checks exactly."""

from collections.abc import Collection, Sequence
from math import ceil
from typing import Any, NamedTuple

from settlement.liquidity.problem import Problem


class Relaxed(NamedTuple):
    """The best that could be done if orders settled in part."""

    # Those of which it takes more than half.
    orders: set[int]
    # What one more peso in each balance would be worth.
    prices: dict[int, float]
    bound: int


class Solved(NamedTuple):
    orders: set[int]
    bound: int
    is_finished: bool


class Model:
    def __init__(self, problem: Problem, *, whole: bool, seconds: float) -> None:
        # Imported here, because it is slow to load and most processes never solve.
        import highspy

        self.problem, self.orders, self.unit = problem, list(problem.values), max(problem.values.values()) / 1000 or 1
        rows = {balance: row for row, balance in enumerate(problem.balances)}
        # Whole orders go in pesos: scaled down, its tolerance would let through overdrafts that are real money.
        self.scale = 100 if whole else max(abs(c) for changes in problem.changes.values() for _, c in changes) / 1000
        model: Any = highspy.HighsLp()
        model.num_col_, model.num_row_, model.sense_ = len(self.orders), len(rows), highspy.ObjSense.kMaximize
        model.col_cost_ = [problem.values[order] / self.unit for order in self.orders]
        model.col_lower_, model.col_upper_ = [0] * len(self.orders), [1] * len(self.orders)
        model.row_lower_ = [-amount / self.scale for amount in problem.balances.values()]
        model.row_upper_ = [highspy.kHighsInf] * len(rows)
        starts, cells = [0], []
        for order in self.orders:
            cells += [(rows[balance], change / self.scale) for balance, change in problem.changes[order]]
            starts.append(len(cells))
        matrix = model.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = starts, [row for row, _ in cells], [value for _, value in cells]
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(self.orders) if whole else []
        self.highs: Any = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "time_limit": float(seconds), "mip_rel_gap": 0.0}
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        self.highs.passModel(model)

    def run(self) -> set[int]:
        self.highs.run()
        shares = self.highs.getSolution().col_value
        return {order for order, share in zip(self.orders, shares, strict=False) if share > 0.5}

    @property
    def is_finished(self) -> bool:
        return bool(self.highs.getModelStatus().name == "kOptimal")

    def bound(self, found: float) -> int:
        """Without a bound of its own, the value of everything."""
        everything = self.problem.value(self.orders)
        return ceil(found * self.unit) if 0 <= found * self.unit < everything else everything


def relax(problem: Problem, *, seconds: float) -> Relaxed:
    model = Model(problem, whole=False, seconds=seconds)
    orders = model.run()
    if not model.is_finished:
        return Relaxed(set(problem.values), dict.fromkeys(problem.balances, 0), problem.value(problem.values))
    duals = model.highs.getSolution().row_dual
    prices = {b: abs(dual) * model.unit / model.scale for b, dual in zip(problem.balances, duals, strict=True)}
    return Relaxed(orders, prices, model.bound(model.highs.getInfo().objective_function_value))


def improve(problem: Problem, start: Collection[int], *, barred: Sequence[Collection[int]], seconds: float) -> Solved:
    """`barred` are sets that it proposed before, and that overdraw."""
    model = Model(problem, whole=True, seconds=seconds)
    columns = list(range(len(model.orders)))
    for chosen in barred:
        signs = [1.0 if order in chosen else -1.0 for order in model.orders]
        model.highs.addRow(-len(columns), len(chosen) - 1, len(columns), columns, signs)
    model.highs.setSolution(len(columns), columns, [float(order in start) for order in model.orders])
    orders = model.run()
    has_bound = model.is_finished or model.highs.getModelStatus().name == "kTimeLimit"
    return Solved(orders, model.bound(model.highs.getInfo().mip_dual_bound if has_bound else -1), model.is_finished)
