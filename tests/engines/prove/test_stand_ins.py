"""Each symbolic operation gives what the real one gives: in value, type, ties and errors.

A run on symbols is steered down the path of one instance, and its result is held against that of
a plain run. The costs are few and small, so that ties are common.
"""

import operator
import random
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import inf
from types import SimpleNamespace

import pytest

from qspcheck import Case, Instance, saxena_arora, solve_lp
from qspcheck.engines.prove.budget import Meter
from qspcheck.engines.prove.logic.families import Families
from qspcheck.engines.prove.logic.forms import constants, evaluate
from qspcheck.engines.prove.logic.formulas import holds
from qspcheck.engines.prove.logic.objective import Objective
from qspcheck.engines.prove.logic.solver import UnsatCores
from qspcheck.engines.prove.logic.unknowns import Unknowns
from qspcheck.engines.prove.merging.merger import Merger
from qspcheck.engines.prove.merging.values import plain
from qspcheck.engines.prove.symbolic.functions import symbolic_version
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.matrix import KnownMatrix, UnknownMatrix
from qspcheck.engines.prove.symbolic.path import Abandoned, Path
from qspcheck.engines.prove.symbolic.replay import pivoted_relaxation
from qspcheck.engines.prove.symbolic.solved import SolvedRelaxation
from qspcheck.engines.prove.symbolic.stand_in import StandIn
from qspcheck.engines.prove.symbolic.symbol import Symbol, numbers, quotient_of
from qspcheck.problem.algorithm import Run
from qspcheck.problem.instance import constraints_of
from qspcheck.problem.numbers import dot
from strategies import covering, packing, partitioning
from tests.engines.prove.proving import assert_proved
from tests.support import KINDS, random_gram, random_instances, random_matrix

HALF = Fraction(1, 2)
FUNCTIONS = {f.__name__: f for f in (Instance, solve_lp, saxena_arora, Fraction, dot)}
DOMAINS = dict(zip(KINDS, (covering, packing, partitioning)))


class Steered(Path):
    def __init__(self, domain, case, families=None):
        unknowns = Unknowns(domain, case.p.n)
        super().__init__(unknowns, Meter(inf), (), None, {}, UnsatCores())
        self.given = unknowns.model(case) | (families.model(case.p) if families else {})

    def model(self):
        model = dict(self.given)
        for solve in self.solvers:
            solve(model)
        self.theory.complete(model)
        return model

    def choose(self, count, option, is_steered=True):
        model = self.model()
        [taken] = [k for k in range(count) if holds(option(k), model)]
        return taken


def random_case(rng):
    kind, n = rng.choice(KINDS), rng.randint(1, 3)
    c_class, D_class = rng.choice(["any"] * 3 + ["unit"]), rng.choice(["zero", "any"])
    domain = DOMAINS[kind](c=c_class, D=D_class, start=True)
    unit = rng.choice([1, 1, HALF])
    c = [1 if c_class == "unit" else rng.choice([-1, 0, 1, 1, 2, 2]) * unit for _ in range(n)]
    D = random_gram(rng, n, 1 if kind == "cover" else -1)
    D[0][-1] += rng.choice([0, 0, 0, 1])
    while True:
        A = random_matrix(rng, n, rng.randint(1, 3))
        A = [[1, 1, 0], [1, 0, 1], [0, 1, 1]] if n == 3 and rng.random() < 0.3 else A
        p = Instance(
            kind, A, c, [[a * unit for a in row] for row in D] if D_class == "any" else None
        )
        if p in domain:
            return domain, Case(p, rng.choice(p.vertices()))


def outcome(action):
    try:
        return action()
    except Exception as error:
        return type(error)


def assert_same(path, ours, real):
    if type(ours) is Symbol:
        top, bottom = (evaluate(form, path.model()) for form in quotient_of(path, ours))
        assert type(real) in (int, Fraction) and bottom > 0 and top == real * bottom
    elif type(ours) is SymbolicInstance:
        assert type(real) is Instance
        assert_same(
            path,
            *([getattr(p, k) for k in ("kind", "A", "c", "D", "m", "n")] for p in (ours, real)),
        )
    elif issubclass(type(ours), StandIn):
        members = [name for name in {*dir(type(ours)), *vars(ours)} if name[0] != "_"]
        assert members and not isinstance(real, type)
        for name in sorted(members):
            # A refusal ends a proof, and so is never wrong.
            with suppress(Abandoned):
                assert_same(path, getattr(ours, name), getattr(real, name))
    elif type(ours) is Run:
        assert_same(path, *([run.start, run.iterates, run.x] for run in (ours, real)))
    elif type(ours) in (tuple, list):
        assert type(ours) is type(real) and len(ours) == len(real)
        for pair in zip(ours, real):
            assert_same(path, *pair)
    else:
        assert (type(ours), ours) == (type(real), real)


def extreme(path, builtin, *given, **named):
    (merger := Merger()).begin(path)
    return plain(merger.call(lambda f, given, named: f(*given, **named), builtin, *given, **named))


def compare(operation, seed, is_A_known=True, may_guess=False):
    """False if the symbolic run was refused."""
    domain, case = random_case(random.Random(seed))
    families = None if is_A_known else Families(case.p.kind, case.p.n, Meter(inf))
    path = Steered(domain, case, families)
    path.may_guess = may_guess
    known = KnownMatrix(constraints_of(case.p), path.reads)
    p = SymbolicInstance(
        path, known if is_A_known else UnknownMatrix(families, path), path.unknowns.objective
    )
    versions = {name: symbolic_version(path, function) for name, function in FUNCTIONS.items()}
    versions |= {f.__name__: partial(extreme, path, f) for f in (min, max)}

    def run(p, start, functions):
        tools = SimpleNamespace(start=start, rng=random.Random(-seed), **functions)
        return outcome(lambda: operation(p, tools))

    real = run(*case, FUNCTIONS | {"min": min, "max": max})
    try:
        assert_same(path, run(p, numbers(path, path.unknowns.start), versions), real)
    except Abandoned:
        return False
    except AssertionError as error:
        error.add_note(f"seed {seed}: {case}")
        raise
    assert all(holds(fact, path.model()) for fact in path.conditions), (seed, case)
    return True


def known(f):
    return f.rng.choice([-1, 0, 1, 1, 2, HALF, Fraction(2), True])


def some(p, f, count, unknown=0.5):
    return [f.rng.choice(p.c) if f.rng.random() < unknown else known(f) for _ in range(count)]


def random_lp(p, f, in_costs, in_rows):
    n, m, e = f.rng.randint(1, 3), f.rng.randint(0, 2), f.rng.choice([0, 0, 1])
    rows = [some(p, f, n + 1, in_rows) for _ in range(m + e)]
    A, b = [row[:-1] for row in rows], [row[-1] for row in rows]
    ends = [(0, None), (0, None), (None, None), (None, 2), (HALF, 3), some(p, f, 2, in_rows)]
    bounds = [f.rng.choice(ends) for _ in range(n)]
    return f.solve_lp(some(p, f, n, in_costs), A[:m], b[:m], A[m:], b[m:], bounds)


def built(p, f):
    """It may be infeasible, and may have rows or columns of zeros."""
    D = f.rng.choice([None, p.D])
    return f.Instance(f.rng.choice(KINDS), random_matrix(f.rng, p.n, 2), some(p, f, p.n), D)


def rows(p):
    return [[-a for a in row] for row in p.A], [-1] * p.m


RELATIONS = operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt
OPERATIONS = {
    "data": lambda p, f: (p, f.start),
    "sums": lambda p, f: (p.c[0] + known(f), known(f) - p.c[-1], -p.c[0], +p.c[0], sum(p.c)),
    "products": lambda p, f: (p.c[0] * p.c[-1], HALF * p.c[0], p.c[0] ** 3, abs(p.c[0])),
    "quotients": lambda p, f: (p.c[0] / HALF, HALF / p.c[0]),
    "Fraction": lambda p, f: (f.Fraction(p.c[0]), f.Fraction(p.c[0], 2), f.Fraction(2, p.c[0])),
    "cancelling": lambda p, f: (p.c[0] - p.c[0], p.c[0] * 0, p.c[0] ** 0, p.c[0] * 0 + HALF * 2),
    "a cancelled quotient": lambda p, f: (f.Fraction(p.c[0]) / p.c[0], 0 / f.Fraction(p.c[0])),
    "cancelled extremes": lambda p, f: (
        f.min(p.c[0] * 0, 1),
        f.max(p.c[0] * 0, 0),
        abs(p.c[0] * 0),
    ),
    "cancelled entries": lambda p, f: (p.replace(c=[k * 0 for k in p.c]), f.solve_lp([p.c[0] * 0])),
    "comparisons": lambda p, f: [test(*some(p, f, 2)) for test in RELATIONS],
    "infinity": lambda p, f: [test(p.c[0], end) for test in RELATIONS for end in (inf, -inf)],
    "truth": lambda p, f: (bool(p.c[0]), p.c[0] in (None, 1), p.c.index(p.c[-1]), sorted(p.c)),
    "dot": lambda p, f: (f.dot(p.c, some(p, f, p.n)), f.dot([HALF, p.c[0]], [2, 0])),
    "extremes": lambda p, f: (f.min(some(p, f, 3)), f.max(*some(p, f, 3)), f.min((), default=p.c)),
    "extremes of nothing": lambda p, f: f.max(p.c[:0]),
    "extremes of pairs": lambda p, f: f.max((cost, -j) for j, cost in enumerate(p.c)),
    "first extreme": lambda p, f: [pick(p.solutions(), key=p.value) for pick in (f.min, f.max)],
    "value": lambda p, f: (p.value(some(p, f, p.n)), p.value(f.start), p.value(["1/2"] * p.n)),
    "gradient": lambda p, f: (p.gradient(some(p, f, p.n)), p.gradient(iter([0] * p.n))),
    "a bad point": lambda p, f: p.value(f.rng.choice([[0] * 9, 3, "1", [None] * p.n, [0.5] * p.n])),
    "lists": lambda p, f: (p.solutions(), p.primes(), p.vertices()),
    "best": lambda p, f: (p.optimum(), p.best(p.primes()), p.best(iter(p.vertices()))),
    "best of nothing": lambda p, f: p.best([]),
    "relaxation": lambda p, f: p.relaxation(),
    "boxed relaxation": lambda p, f: p.relaxation(box=True),
    "algorithm": lambda p, f: f.saxena_arora(p, f.start),
    "algorithm from anywhere": lambda p, f: f.saxena_arora(p, start=[known(f) for _ in p.c]),
    "replace": lambda p, f: (p.replace(c=iter(some(p, f, p.n))), p.replace(kind="pack")),
    "replace D": lambda p, f: p.replace(D=[some(p, f, p.n) for _ in p.c]).optimum(),
    "replace A": lambda p, f: p.replace(A=[[1] * (p.n + 1)], c=[*p.c, 1]),
    "a bad part": lambda p, f: p.replace(**{f.rng.choice(["kind", "A", "c", "D"]): [[2]]}),
    "equal instances": lambda p, f: (p == p.replace(c=p.c[::-1]), p != built(p, f), p == p.c),
    "a new instance": built,
    "its optimum": lambda p, f: built(p, f).optimum(),
    "its relaxation": lambda p, f: built(p, f).relaxation(box=f.rng.random() < 0.5),
    "its run": lambda p, f: f.saxena_arora(built(p, f), [known(f) for _ in p.c]),
    "the cover's LP": lambda p, f: f.solve_lp(p.c, *rows(p)),
    "a known LP": partial(random_lp, in_costs=0, in_rows=0),
    "an LP with unknown costs": partial(random_lp, in_costs=0.6, in_rows=0),
    "an LP with unknown rows": partial(random_lp, in_costs=0, in_rows=0.4),
    "an unknown LP": partial(random_lp, in_costs=0.4, in_rows=0.3),
    "a bad LP": lambda p, f: f.solve_lp(p.c, [[1] * 9], [1]),
}
WITHOUT_A = {
    "best": lambda p, f: (p.optimum(), p.best(p.primes()), p.replace(c=some(p, f, p.n)).optimum()),
}
SEEDS = range(60)


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_agrees_with_the_real_one(name):
    followed = [compare(OPERATIONS[name], seed) for seed in SEEDS]
    assert sum(followed) >= 0.9 * len(SEEDS)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_run_that_is_read_from_its_end_agrees(count):
    def ending(p, f):
        run = f.saxena_arora(p, f.start)
        return run.ended, run.relaxed and (run.iterates[-count:], run.iterates[-count:-1])

    assert all(compare(ending, seed, may_guess=True) for seed in range(150))


@pytest.mark.parametrize(
    "read",
    [len, list, lambda k: k[0], lambda k: k[:-1], lambda k: k[-1::-1], lambda k: (*k[-1:],) + k],  # noqa: RUF005
)
def test_any_other_reading_of_a_guessed_run_is_refused(read):
    def operation(p, f):
        return read(f.saxena_arora(p, f.start).iterates)

    assert not any(compare(operation, seed, may_guess=True) for seed in range(5))


@pytest.mark.parametrize("name", WITHOUT_A)
def test_it_agrees_when_A_is_unknown(name):
    assert all(compare(WITHOUT_A[name], seed, is_A_known=False) for seed in SEEDS)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("box", [False, True])
def test_a_relaxation_agrees_when_it_is_solved_pivot_by_pivot(kind, box):
    for p in random_instances(150, kind, convex=True, columns=3):
        path = Steered(covering(), Case(p))
        objective = Objective(constants(p.c), list(map(constants, p.D)))
        A = constraints_of(p).boxed if box else constraints_of(p)
        ours = SolvedRelaxation(path, pivoted_relaxation(path, A, objective))
        assert_same(path, ours.value, p.relaxation(box).value)
        assert_same(path, ours, p.relaxation(box))


@pytest.mark.parametrize(
    "operation",
    [
        lambda p, f: p.relaxation() == p.relaxation(),
        lambda p, f: len({p.relaxation(), p.relaxation()}),
        lambda p, f: repr(f.solve_lp(p.c, *rows(p))),
        lambda p, f: f.saxena_arora(p, f.start) == f.saxena_arora(p, f.start),
        lambda p, f: setattr(p.relaxation(), "x", None),
        lambda p, f: setattr(f.saxena_arora(p, f.start), "start", None),
        lambda p, f: repr(p),
    ],
)
def test_what_a_stand_in_cannot_match_is_refused(operation):
    assert False in {compare(operation, seed) for seed in range(20)}


def test_every_member_of_an_instance_has_a_symbolic_version():
    members = {name for name in vars(Instance) if name[0] != "_"}
    assert members - {"c", "D"} <= vars(SymbolicInstance).keys()


def test_a_whole_value_of_an_lp_is_an_int():
    def whole_values_are_ints(p):
        value = solve_lp([1, 1, 1], [[-2, 0, 0], [0, -2, 0], [0, 0, -1]], [-1] * 3).value
        return len([0] * value) == 2 and p.optimum() >= 0

    assert_proved(
        whole_values_are_ints, covering(c="positive", D="zero", max_columns=1, max_rows=1)
    )


def test_a_knapsack_with_unknown_weights_is_proved():
    def takes_something(p):
        return solve_lp([-1] * p.n, [p.c], [1], bounds=(0, 1)).value < 0

    assert_proved(takes_something, covering(c="positive", D="zero", max_columns=3, max_rows=1))
