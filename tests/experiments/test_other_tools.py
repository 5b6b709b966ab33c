"""Random models that PuLP, Pyomo and HiGHS write, against brute force and HiGHS's own reader."""

import random
from fractions import Fraction
from itertools import product
from operator import eq, ge, le
from typing import NamedTuple

import highspy
import numpy as np
import pytest

from qspcheck.experiments.readers.instance import read_problem

NAMES = ("x", "y_1", "e1", "z(1,2)", "w[p[1]]", "$u", "*v", "RHS", "a.b", "no#3")
NEGATED = {ge: le, le: ge, eq: eq}


class Model(NamedTuple):
    names: list
    c: list
    products: dict
    constant: float
    minimises: bool
    rows: list
    """Each is its sign, its columns and its relation: sign * sum, relation, sign."""

    def objective(self, x):
        quadratic = sum(d * x[i] * x[j] for (i, j), d in self.products.items())
        return sum(c * x_j for c, x_j in zip(self.c, x) if c) + quadratic + self.constant

    def values(self):
        return {
            Fraction(self.objective(x))
            for x in product((0, 1), repeat=len(self.c))
            if all(holds(sign * sum(x[j] for j in row), sign) for sign, row, holds in self.rows)
        }


def random_model(rng, names, is_quadratic):
    """Some have empty rows, negated rows, and variables that nothing uses."""
    n, relation = rng.randint(2, 5), rng.choice([ge, le, le, eq])
    rows = []
    for least in [1, *rng.choices([0, 1, 1, 1], k=rng.randint(0, 3))]:
        sign, row = rng.choice([1, 1, -1]), rng.sample(range(n), rng.randint(least, n * least))
        rows.append((sign, row, relation if sign > 0 else NEGATED[relation]))
    # Eighths are exact as floats, and wide costs give each solution a value of its own.
    c = [rng.choice([0, 1, 1, 1]) * rng.randint(-999, 999) / 8 for _ in range(n)]
    pairs = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 4) * is_quadratic)]
    products = {pair: rng.randint(-99, 99) / 8 for pair in pairs}
    constant = rng.choice([0, 7, -2.5])
    return Model(rng.sample(names, n), c, products, constant, rng.random() < 0.5, rows)


def by_pulp(model, path, rng):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("model", pulp.LpMinimize if model.minimises else pulp.LpMaximize)
    x = [problem.add_variable(name, cat="Binary") for name in model.names]
    problem += pulp.lpSum(model.objective(x))
    for sign, row, holds in model.rows:
        problem += holds(pulp.lpSum(sign * x[j] for j in row), sign)
    if path.suffix == ".lp":
        problem.writeLP(str(path))
    else:
        problem.writeMPS(str(path), rename=rng.random() < 0.3, with_objsense=rng.random() < 0.5)
    return model._replace(constant=0)  # PuLP leaves it out of the file.


def by_pyomo(model, path, rng):
    pyomo = pytest.importorskip("pyomo.environ")
    problem = pyomo.ConcreteModel()
    domain = rng.choice([pyomo.Binary, pyomo.Integers])
    problem.x = pyomo.Var(model.names, domain=domain, bounds=(0, 1))
    problem.fixed = pyomo.Var(initialize=0)
    problem.fixed.fix()
    x = list(problem.x.values())
    sense = pyomo.minimize if model.minimises else pyomo.maximize
    problem.cost = pyomo.Objective(expr=model.objective(x) + problem.fixed, sense=sense)
    problem.rows = pyomo.ConstraintList()
    for sign, row, holds in model.rows:
        problem.rows.add(holds(sum(sign * x[j] for j in row) + problem.fixed, sign))
    problem.write(str(path), io_options={"symbolic_solver_labels": rng.random() < 0.5})
    return model


def by_highs(model, path, rng):
    highs, n = highspy.Highs(), len(model.c)
    highs.silent()
    for name, cost in zip(model.names, model.c):
        highs.addBinary(obj=cost, name=name)
    for sign, row, holds in model.rows:
        low, high = -np.inf if holds is le else sign, np.inf if holds is ge else sign
        highs.addRow(low, high, len(row), row, [sign] * len(row))
    Q = np.zeros((n, n))
    for (i, j), d in model.products.items():
        Q[max(i, j), min(i, j)] += 2 * d if i == j else d
    columns, rows = np.nonzero(Q.T)
    starts = np.searchsorted(columns, range(n))
    highs.passHessian(
        n, len(rows), highspy.HessianFormat.kTriangular, starts, rows, Q[rows, columns]
    )
    highs.changeObjectiveOffset(model.constant)
    if not model.minimises:
        highs.setMaximize()
    highs.writeModel(str(path))
    return model


def values(problem):
    points = map(np.array, product((0, 1), repeat=problem.n))
    return {problem.value(x) + problem.offset for x in points if problem.is_solution(x)}


def optimum_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if is_solved else None


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("writer", [by_pulp, by_pyomo, by_highs])
def test_every_solution_has_the_value_that_the_model_gives_it(tmp_path, writer, format):
    rng, path = random.Random(0), tmp_path / f"model.{format}"
    # To the LP format, * is an operator.
    names = [name for name in NAMES if format == "mps" or "*" not in name]
    for _ in range(60):
        model = writer(random_model(rng, names, writer is not by_pulp), path, rng)
        problem = read_problem(path).problem
        found = problem.minimises, values(problem)
        assert found == (model.minimises, model.values()), path.read_text()


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("writer", [by_pyomo, by_highs])
def test_highs_reads_the_same_optimum(tmp_path, writer, format):
    rng, path = random.Random(1), tmp_path / f"model.{format}"
    for _ in range(30):
        writer(random_model(rng, list("abcxy"), is_quadratic=False), path, rng)
        problem = read_problem(path).problem
        best = (min if problem.minimises else max)(values(problem), default=None)
        assert best == pytest.approx(optimum_by_highs(path)), path.read_text()
