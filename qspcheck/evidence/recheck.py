"""Decide claims for all costs, a second time: python -I -S recheck.py MODULE.py [NAME ...]

This file stands alone. It needs only the standard library and shares no code with the engines.
Exit code: 1 if a claim that should hold is refuted, 2 for bad input, 130 after Ctrl-C, otherwise 0.

"Proved" means that on every A of the claim's domain up to the given size, and for all costs of the
domain, the function holds or misses a premise; and that it was seen to hold once. Weights, b and
the variables of `forall=` count as costs. The argument has six steps, each with a part of the file.

1. Regions. A region is a set of costs cut out by linear conditions. It is called empty only if
   multipliers have been checked that add its conditions up to 0 > 0. The simplex method merely
   suggests them, and need not be read.

2. Forms. The function runs on linear forms in the unknown costs. Every comparison asks which of
   some forms is the first least. That splits the region into sides that cover it, and the run takes
   one. So a run that ends does just what the function does on any costs that take the same sides.
   The runs build a tree. A leaf is closed if the function holds there or misses a premise, or if no
   costs of the domain are in it. A node is closed if all its sides are. A matrix is proved when its
   root is closed.

3. Polyhedra. An LP must have known constraints. Its vertices and rays are listed, and it is solved
   by comparing their costs. A claim with no LP, vertices or facets needs none of this part.

4. Instances. All that the function learns of A comes through `view`, which notes what was asked.
   Another matrix that gives the same answers would have the same tree, and is skipped.

5. Python. Step 2 needs a function that cannot tell a form from a number, meets no rounding, and
   keeps nothing for its next call. So it gets only the syntax, names and attributes that are listed
   here, and anything else stops the run, when it is reached, with an error that it cannot catch.
   Decimals and quotients are made exact; no float can arise but infinity and nan. All that outlives
   a call is compared after each run with what it was before.

6. Deciding. Every sequence of 0-1 rows is listed; with weights, a 1 stands for any positive one.
   PSD, NSD and whole numbers range over a larger class, and cuts and branches rule out the leaves
   that hold none of them. "Refuted" needs no region and no form: it comes with numbers of the
   domain on which the function was run, and failed. All else is "undecided".

Taken on trust are Python, and that a statement of the module which cannot be run here, such as
`import numpy`, changes only the variables that it names. Those are then not used. A module's code
is run, so give this file only modules that you would import.
"""

import argparse
import ast
import builtins
import collections
import copy
import functools
import heapq
import importlib.util
import itertools
import json
import math
import operator
import symtable
import sys
import time
import traceback
import types
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, product
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

MAX_CONDITIONS, MAX_STEPS, MAX_RAYS = 500, 200_000, 300  # They end work that might never end.
MAX_BRANCHES = 10  # How deep a leaf is searched for whole numbers.
MAX_GAPS = 100  # Once a proof has failed so often, the search for a counterexample ends too.
QUIET_SECONDS = 3
INTERRUPTED, ENDLESS = "interrupted", "the work goes on too long"

Vector = tuple[Any, ...]
Matrix = tuple[Vector, ...]


class BadInput(Exception):
    """The command line or the module is wrong."""


class Undecided(BaseException):
    """The run met something that is not followed. Not an Exception, so no library catches it."""


class Unmet(BaseException):
    """A premise does not hold."""


class Failed(BaseException):
    """An assert does not hold."""


def refuse(reason: str) -> NoReturn:
    raise Undecided(reason)


def require(condition: object, reason: str) -> None:
    if not condition:
        refuse(reason)


def dot(u: Iterable[Any], v: Iterable[Any]) -> Any:
    return sum(map(operator.mul, u, v))


def unit(place: int, length: int) -> Vector:
    return tuple(int(k == place) for k in range(length))


def whole(vector: Sequence[Any]) -> Vector:
    """The positive multiple whose entries are coprime integers."""
    scale = math.lcm(*[a.denominator for a in vector])
    integers = [a.numerator * (scale // a.denominator) for a in vector]
    common = math.gcd(*integers) or 1
    return tuple([a // common for a in integers])


def negated(vector: Vector) -> Vector:
    return tuple(map(operator.neg, vector))


def each(function: Callable[[Any], Any], value: Any) -> Any:
    """The function of a number, or of each number in tuples of any depth."""
    return tuple(each(function, k) for k in value) if isinstance(value, tuple) else function(value)


@lru_cache(maxsize=100_000)
def determinant(M: Matrix) -> Any:
    minors = ((j, a, tuple(r[:j] + r[j + 1 :] for r in M[1:])) for j, a in enumerate(M[0]) if a)
    return M[0][0] if len(M) == 1 else sum((-1) ** j * a * determinant(N) for j, a, N in minors)


def is_psd(given: Iterable[Any], *, strict: bool = False) -> bool:
    """By the principal minors of M + M'. With `strict`, whether it is positive definite."""
    n = len(M := list(given))
    M = [each(rational, entries(row, n)) for row in M]
    subsets = (s for k in range(n) for s in combinations(range(n), k + 1))
    minors = (tuple(tuple(M[i][j] + M[j][i] for j in s) for i in s) for s in subsets)
    return all(d > 0 if strict else d >= 0 for d in map(determinant, minors))


# 1. Regions ---------------------------------------------------------------------------------------

# That a . z >= 0, or a . z > 0 if the flag is set. The unknown costs are z[1:] / z[0].
Condition = tuple[Vector, bool]
Side = tuple[Condition, ...]


class Region:
    """Conditions and a point that meets them. The rest is where the simplex method left off."""

    def __init__(self, width: int) -> None:
        self.conditions: Side = ((unit(0, width), True),)
        self.point, self.tight = (*unit(0, width), 1), [0] + [-1] * (width - 1)
        self.edges = [unit(k, width + 1) for k in range(width)]

    def within(self, side: Side) -> "Region | None":
        """The part on that side, or None if it is empty. Either answer is checked."""
        part = copy.copy(self)
        part.conditions = self.conditions + side
        if (multipliers := simplex(part)) is None:
            is_met = all(dot(a, part.point) >= strict for a, strict in part.conditions)
            require(is_met, "the simplex method gave a wrong point")
            return part
        ys, used = list(multipliers.values()), [part.conditions[i] for i in multipliers]
        cancels = not any(dot(ys, column) for column in zip(*[a for a, _ in used]))
        is_absurd = cancels and any(strict for _, strict in used) and min(ys) > 0
        require(is_absurd, "the simplex method gave wrong multipliers")
        return None


def simplex(region: Region) -> dict[int, int] | None:
    """Moves the point into the region, or gives multipliers. Nothing here is trusted.

    It asks for a . z >= 1 where a . z > 0 is meant, and point[-1] is the denominator of z. Edge k
    leaves only the plane of condition tight[k], if it has one. Pivots follow Bland's rule.
    """
    region.edges, region.tight = edges, tight = list(region.edges), list(region.tight)
    while True:
        z, conditions = region.point, region.conditions
        slacks = (dot(a, z) - strict * z[-1] for a, strict in conditions)
        i, slack = next(((i, s) for i, s in enumerate(slacks) if s < 0), (0, 0))
        if not slack:
            return None
        rates = [dot(conditions[i][0], edge) for edge in edges]
        helpful = [k for k, rate in enumerate(rates) if rate > 0 or (rate and tight[k] < 0)]
        if not helpful:
            used = [(t, rate, edge) for t, rate, edge in zip(tight, rates, edges) if rate]
            ys = {t: Fraction(-rate, dot(conditions[t][0], edge)) for t, rate, edge in used}
            return dict(zip([i, *ys], whole([1, *ys.values()])))
        k = min(helpful, key=tight.__getitem__)
        rate, edge = abs(rates[k]), edges[k] if rates[k] > 0 else negated(edges[k])
        region.point, *edges[:] = (
            whole([rate * a - r * b for a, b in zip(v, edge)]) if r else v
            for v, r in zip([z, *edges], [slack, *rates])
        )
        edges[k], tight[k] = edge, i


# 2. Forms -----------------------------------------------------------------------------------------


class Node:
    """A region, or None if it is empty. Once it is split, it has a child for each of the forms."""

    def __init__(self, region: Region | None) -> None:
        self.region = region
        self.forms: Matrix = ()
        self.children: list[Node] = []
        self.is_closed = self.is_done = region is None


@lru_cache(maxsize=50_000)
def split(region: Region, forms: Matrix) -> list[Region | None]:
    """In part k, form k is below those before it, and not above those after it."""
    require(len(region.conditions) < MAX_CONDITIONS, ENDLESS)
    parts = []
    for k, least in enumerate(forms):
        excess = [whole(list(map(operator.sub, form, least))) for form in forms]
        parts.append(region.within(tuple((a, j < k) for j, a in enumerate(excess) if j != k)))
    # A part that is the only one left is the whole region, and needs no more conditions.
    return [part and region for part in parts] if parts.count(None) == len(parts) - 1 else parts


class Run:
    """One call of the function, and its way down the tree. With no path, it is an import."""

    now: "Run"

    def __init__(self, path: list[Node], watched: list[tuple[Any, list[Any]]]) -> None:
        self.path, self.watched = path, list(watched)
        self.caches: dict[object, list[Any]] = {}
        self.steps = 0
        self.has_asserted = self.has_assumed = self.has_dropped = False
        Run.now = self

    def choose(self, forms: Matrix) -> int:
        """Takes the first side that is not done yet."""
        node = self.path[-1]
        if node.region and not node.forms:
            node.children = list(map(Node, split(node.region, forms)))
            node.forms = forms
        require(node.forms == forms, "the function does not repeat itself")
        k = [child.is_done for child in node.children].index(False)
        self.path.append(node.children[k])
        return k

    def require_unchanged(self) -> None:
        for value, before in self.watched:
            now = parts(value) or []
            is_same = len(now) == len(before) and all(map(operator.is_, now, before))
            require(is_same, "it keeps something from one call to the next")


class Opaque:
    """Refuses what Python would otherwise answer for any object."""

    what = "a formatted string"

    def _refuse(self, *_: object) -> Any:
        refuse(f"{self.what} is hashed, printed, rounded or used in a way that is not followed")

    __eq__ = __hash__ = __bool__ = __repr__ = __index__ = __round__ = _refuse


class Linear(Opaque):
    """What follows from + and *."""

    def __neg__(self: Any) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __sub__(self: Any, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


class Form(Linear):
    """The number terms[0] + terms[1:] . (the unknown costs), with some cost in it."""

    what, __hash__ = "an unknown cost", Opaque._refuse

    def __init__(self, terms: Vector) -> None:
        self.terms = terms

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, EXACT):
            return other if isinstance(other, float) else NotImplemented
        terms = tuple(map(operator.add, self.terms, terms_of(other, len(self.terms))))
        return Form(terms) if any(terms[1:]) else Fraction(terms[0])

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Expression):
            return NotImplemented
        require(not isinstance(other, Form), "a product of unknowns")
        factor = rational(other)
        return Form(tuple([a and a * factor for a in self.terms])) if factor else Fraction(0)

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def __bool__(self, *_: object) -> bool:
        return self != 0

    def __eq__(self, other: Any) -> Any:  # type: ignore[override]
        return self >= other >= self if isinstance(other, NUMBERS) else NotImplemented

    def __ge__(self, other: Any) -> bool:
        return is_above_zero(self - other, strict=False)

    def __gt__(self, other: Any) -> bool:
        return is_above_zero(self - other, strict=True)

    def __le__(self, other: Any) -> bool:
        return is_above_zero(other - self, strict=False)

    def __lt__(self, other: Any) -> bool:
        return is_above_zero(other - self, strict=True)

    __radd__, __rmul__ = __add__, __mul__


EXACT = (Form, int, Fraction)
NUMBERS = (*EXACT, float)


def rational(number: Any) -> Any:
    """The number as an int or a Fraction. It must be known, and finite."""
    if type(number) not in (int, bool, Fraction):
        what = number.what if isinstance(number, Opaque) else f"a {type(number).__name__}"
        refuse(f"{what} stands where a known rational number is needed")
    return number.numerator if number.denominator == 1 else number


def entry(number: Any) -> Any:
    return number if isinstance(number, Form) else rational(number)


def entries(given: Iterable[Any], length: int) -> Vector:
    require(not isinstance(given, str | dict), "a vector must be a list of numbers")
    vector = tuple(entry(Fraction(a) if isinstance(a, str) else a) for a in given)
    require(len(vector) == length, "a vector has the wrong length")
    return vector


def terms_of(number: Any, width: int) -> Vector:
    return number.terms if isinstance(number, Form) else (rational(number), *[0] * (width - 1))


def is_above_zero(a: Any, strict: bool) -> bool:
    if not isinstance(a, Form):
        return bool(a > 0 if strict else a >= 0)
    return first_best([a, 0], 1) == 1 if strict else first_best([0, a], 1) == 0


def first_best(values: Sequence[Any], sign: int) -> int:
    """The place of the first least value, or with sign -1 of the first greatest."""
    form = next((value for value in values if isinstance(value, Form)), None)
    if form is None or not all(isinstance(value, EXACT) for value in values):
        return (min if sign > 0 else max)(range(len(values)), key=values.__getitem__)
    forms = tuple(terms_of(value if sign > 0 else -value, len(form.terms)) for value in values)
    return Run.now.choose(forms)


# 3. Polyhedra -------------------------------------------------------------------------------------


def cone(rows: Matrix) -> tuple[list[Vector], list[Vector]]:
    """The lines and extreme rays that span all z with a . z >= 0 for each row a.

    This is the double description method. Each ray is kept with the rows that are 0 on it.
    """
    lines, rays = [unit(k, len(rows[0])) for k in range(len(rows[0]))], dict[Vector, set[int]]()
    for i, a in enumerate(rows):
        if u := next((line for line in lines if dot(a, line)), None):
            lines.remove(u)
            u = u if dot(a, u) > 0 else negated(u)
            lines = [crossing(a, u, line) for line in lines]
            rays = {crossing(a, u, v): on | {i} for v, on in rays.items()} | {u: set(range(i))}
            continue
        kept = {v: on if dot(a, v) else on | {i} for v, on in rays.items() if dot(a, v) >= 0}
        for u, v in product([u for u in kept if dot(a, u)], rays.keys() - kept):
            # Two rays span an edge of the cone if no third is on all the planes that both are on.
            if sum(map((both := rays[u] & rays[v]).issubset, rays.values())) == 2:
                kept[crossing(a, u, v)] = both | {i}
        require(len(rays := kept) < MAX_RAYS, ENDLESS)
    return lines, list(rays)


def crossing(a: Vector, u: Vector, v: Vector) -> Vector:
    """From v along u to the plane a . z = 0, where a . u > 0."""
    return whole([dot(a, u) * y - dot(a, v) * x for x, y in zip(u, v)])


@lru_cache(maxsize=5_000)
def polyhedron(rows: Matrix, n: int) -> tuple[Matrix, Matrix]:
    """The vertices, sorted, and the rays of all x with a . (1, x) >= 0 for each row a."""
    lines, rays = cone((unit(0, n + 1), *rows))
    rays += [*lines, *map(negated, lines)]
    vertices = sorted(tuple(rational(Fraction(a, t)) for a in x) for t, *x in rays if t)
    return tuple(vertices), tuple(sorted(ray[1:] for ray in rays if not ray[0]))


Hull = collections.namedtuple("Hull", "inequalities equations dimension")


def facets(given: Iterable[Any]) -> Hull:
    """The pairs (a, b) with a . x <= b at each point x are a cone, whose lines are equations."""
    n = len((points := list(map(tuple, given)))[0])
    lines, rays = cone(tuple((-1, *each(rational, entries(x, n))) for x in points))
    inequalities = sorted((negated(z[1:]), -z[0]) for z in rays if any(z[1:]))
    equations = sorted(max((z[1:], z[0]), (negated(z[1:]), -z[0])) for z in lines)
    return Hull(tuple(inequalities), tuple(equations), n - len(lines))


class Optimum(Opaque):
    """A linear cost falls without end along a ray, or else is least at a vertex: the first such."""

    what, __iter__ = "the result of an LP", None

    def __init__(self, vertices: Matrix, rays: Matrix, value: Any, sign: int, model: Any = None):
        self.status, self.value, self._x, self._model = "infeasible", None, None, model
        if vertices and any(sign * value(r) < sign * value((0,) * len(r)) for r in rays):
            self.status = "unbounded"
        elif vertices:
            self._x = vertices[first_best(list(map(value, vertices)), sign)]
            self.status, self.value = "optimal", value(self._x)

    @property
    def x(self) -> Any:
        is_free = self._model and self._model._has_free_variable
        require(not is_free, "the point of an LP with a free variable is not followed")
        return self._x

    def __getitem__(self, expression: Any) -> Any:
        if isinstance(expression, dict):
            return {key: self[part] for key, part in expression.items()}
        return self._model._own(expression)._at(self.x)


class Expression(Linear):
    """In the variables of a Model. `_terms` has each one's weight, and at 0 the constant."""

    what, __hash__ = "an expression of a Model", Opaque._refuse

    def __init__(self, model: "Model", terms: Iterable[Any]) -> None:
        self._model, self._terms = model, tuple(terms)

    def _at(self, x: Vector) -> Any:
        require(len(self._terms) <= len(x) + 1, "a variable is newer than the result")
        return entry(dot(self._terms, (1, *x)))

    def __add__(self, other: Any) -> Any:
        pairs = itertools.zip_longest(self._terms, self._model._own(other)._terms, fillvalue=0)
        return Expression(self._model, (a + b for a, b in pairs))

    def __mul__(self, other: Any) -> Any:
        return Expression(self._model, (a * entry(other) for a in self._terms))

    def __ge__(self, other: Any) -> Any:
        return Constraint([self - other])

    def __le__(self, other: Any) -> Any:
        return Constraint([other - self])

    def __eq__(self, other: Any) -> Any:  # type: ignore[override]
        return Constraint([self - other, other - self])

    __radd__, __rmul__ = __add__, __mul__


class Constraint(Opaque):
    what = "a constraint"

    def __init__(self, nonnegative: list[Expression]) -> None:
        self._nonnegative = nonnegative


class Model:
    def __init__(self, name: object = None) -> None:
        self._n, self._rows, self._has_free_variable = 0, list[Vector](), False

    def _own(self, term: Any) -> Expression:
        own = term if isinstance(term, Expression) else Expression(self, [entry(term)])
        require(own._model is self, "a variable is of another Model")
        return own

    def variable(self, low: Any = 0, high: Any = None, name: object = None) -> Any:
        self._n += 1
        x = Expression(self, unit(self._n, self._n + 1))
        self._has_free_variable |= (is_free := low in (None, -math.inf))
        self.add(is_free or x >= low)
        self.add(high in (None, math.inf) or x <= high)
        return x

    def variables(self, keys: Iterable[Any], *bounds: Any, **named: Any) -> Any:
        return {key: self.variable(*bounds, **named) for key in dict.fromkeys(keys)}

    def add(self, given: Any) -> Any:
        """One constraint or several. A comparison of empty sums is True or False."""
        if isinstance(given, list | tuple | Iterator):
            return tuple(map(self.add, given))
        constraint = self._own(int(given)) >= 1 if isinstance(given, bool) else given
        self._rows += [each(rational, self._own(k)._terms) for k in constraint._nonnegative]
        return constraint

    def _solve(self, objective: Any, sign: int) -> Optimum:
        vertices, rays = polyhedron(tuple(sorted(set(self._rows))), self._n)
        return Optimum(vertices, rays, self._own(objective)._at, sign, self)

    def minimise(self, objective: Any) -> Optimum:
        return self._solve(objective, 1)

    def maximise(self, objective: Any) -> Optimum:
        return self._solve(objective, -1)

    minimize, maximize = minimise, maximise


def solve_lp(
    c: Any, A_ub: Any = (), b_ub: Any = (), A_eq: Any = (), b_eq: Any = (), bounds: Any = (0, None)
) -> Optimum:
    lp, n = Model(), len(c := list(c))
    pairs = bounds if isinstance(bounds[0], list | tuple) else [bounds] * n
    x = [lp.variable(low, high) for low, high in pairs]
    for A, b, relation in ((A_ub, b_ub, operator.le), (A_eq, b_eq, operator.eq)):
        for row, right in zip(A or (), () if b is None else b, strict=True):
            lp.add(relation(dot(entries(row, n), x), entry(right)))
    return lp.minimise(dot(entries(c, len(x)), x))


# 4. Instances -------------------------------------------------------------------------------------

# For each row, sign * (row . x - b) >= 0.
SIGNS = {"cover": (1,), "pack": (-1,), "partition": (1, -1)}


def view(name: str, kind: str, A: Matrix, n: int, b: Iterable[Any] = itertools.repeat(1)) -> Any:
    if name in ("A", "m"):
        return A if name == "A" else len(A)
    return known_geometry(name, kind, frozenset(zip(A, b)), n)


def answers(asked: Vector, A: Matrix, n: int) -> Vector:
    return tuple(view(name, kind, A, n) for name, kind in asked)


def geometry(name: str, kind: str, system: Iterable[Vector], n: int) -> Any:
    """The "solutions"; or the vertices and rays of the "region", or of it "boxed"."""
    rows = [(-sign * b, *[sign * a for a in row]) for row, b in system for sign in SIGNS[kind]]
    if name == "solutions":
        points = product((0, 1), repeat=n)
        return tuple(x for x in points if all(dot(a, (1, *x)) >= 0 for a in rows))
    box = [(1, *negated(unit(j, n))) for j in range(n) if name == "boxed"]
    return polyhedron(each(rational, (*[(0, *unit(j, n)) for j in range(n)], *box, *rows)), n)


known_geometry = lru_cache(maxsize=50_000)(geometry)


class Instance(Opaque):
    what = "an instance"

    def __init__(self, kind: str, A: Any, c: Any, D: Any = None, b: Any = None) -> None:
        self.kind, self.n, self._sign = kind, len(c := list(c)), 1 if kind == "cover" else -1
        self._A, self.c = tuple(entries(row, self.n) for row in A), entries(c, self.n)
        self.D = ((0,) * self.n,) * self.n if D is None else tuple(entries(r, self.n) for r in D)
        self._b = entries([1] * len(self._A) if b is None else b, len(self._A))
        self._limits = sum(self._A, self._b)
        is_valid = all(a >= 0 for a in self._limits) and all(self._b)
        require(is_valid and kind in SIGNS and len(self.D) == self.n > 0, "an instance is invalid")
        self._asked, self._values = set[tuple[str, str]](), dict[Vector, Any]()

    def _view(self, name: str) -> Any:
        self._asked.add((name, self.kind))
        if name in ("A", "m") or Form not in map(type, self._limits):
            return view(name, self.kind, self._A, self.n, self._b)
        return geometry(name, self.kind, zip(self._A, self._b), self.n)

    A = property(lambda self: self._view("A"))
    m = property(lambda self: self._view("m"))
    b = property(lambda self: self._b[: self.m])  # Its length tells the function m.

    def solutions(self) -> Any:
        return self._view("solutions")

    def vertices(self, box: bool = False) -> Any:
        return self._view("boxed" if box else "region")[0]

    def primes(self) -> Matrix:
        """A cover that can drop no column, or a pack or partition that can add none."""
        xs = self.solutions()
        moved = {(*x[:j], x[j] + self._sign, *x[j + 1 :]) for x in xs for j in range(self.n)}
        return tuple(x for x in xs if x not in moved)

    def value(self, x: Iterable[Any]) -> Any:
        x = entries(x, self.n)
        key = tuple(a.terms if isinstance(a, Form) else a for a in x)
        if key not in self._values:
            self._values[key] = entry(dot(self.c, x) + dot(x, [dot(row, x) for row in self.D]))
        return self._values[key]

    def gradient(self, x: Iterable[Any]) -> Vector:
        x, lines = entries(x, self.n), zip(self.c, self.D, zip(*self.D))
        return tuple(entry(cost + dot(row, x) + dot(column, x)) for cost, row, column in lines)

    def best(self, xs: Iterable[Any]) -> Any:
        values = [self.value(x) for x in xs]
        return values[first_best(values, self._sign)]

    def optimum(self) -> Any:
        return self.best(self.solutions())

    def replace(
        self, *, kind: Any = None, A: Any = None, c: Any = None, D: Any = None, b: Any = None
    ) -> Any:
        """A zero D, or a b of ones, follows a change of size."""
        c = self.c if c is None else list(c)
        if D is None and (len(c) == self.n or any(map(any, self.D))):
            D = self.D
        require(A is not None or len(c) == self.n, "a vector has the wrong length")
        if A is None and b is not None:
            A = self.A  # With another b, the answers are no longer those that `view` compares.
        if b is None and (A is None or any(bound != 1 for bound in self._b)):
            b = self._b
        q = Instance(self.kind if kind is None else kind, self._A if A is None else A, c, D, b)
        if A is None:
            q._asked = self._asked
        return q

    def relaxation(self, box: bool = False) -> Optimum:
        sums = (a + b for row, column in zip(self.D, zip(*self.D)) for a, b in zip(row, column))
        require(not any(isinstance(a, Form) or a for a in sums), "the relaxation is not linear")
        vertices, rays = self._view("boxed" if box else "region")
        return Optimum(vertices, rays, self.value, self._sign)


def squares(A: Matrix) -> Iterator[Matrix]:
    for k in range(2, len(A) + 1):
        for rows, columns in product(combinations(A, k), combinations(range(len(A[0])), k)):
            yield tuple(tuple(row[j] for j in columns) for row in rows)


def is_graph(A: Matrix) -> bool:
    return all(sum(row) == 2 for row in A) and len(set(A)) == len(A)


def is_odd_cycle(M: Matrix) -> bool:
    return len(M) % 2 == 1 and all(sum(line) == 2 for line in (*M, *zip(*M)))


A_CLASSES: dict[str, Callable[[Matrix], bool]] = {
    "any": lambda A: True,
    "graph": is_graph,
    "bipartite": lambda A: is_graph(A) and bool(view("solutions", "partition", A, len(A[0]))),
    "disjoint": lambda A: all(sum(column) == 1 for column in zip(*A)),
    "interval": lambda A: all(all(row[row.index(1) :][: sum(row)]) for row in A),
    "balanced": lambda A: not any(map(is_odd_cycle, squares(A))),
    "totally_unimodular": lambda A: all(abs(determinant(M)) <= 1 for M in squares(A)),
}


class Bounds(NamedTuple):
    low: Any = -math.inf
    high: Any = math.inf
    is_strict: bool = False
    is_whole: bool = False


FREE, ZERO, UP, DOWN = Bounds(), Bounds(0, 0), Bounds(low=0), Bounds(high=0)
ONE, POSITIVE = Bounds(1, 1), Bounds(low=0, is_strict=True)
COUNTING = Bounds(low=1, is_whole=True)
WEIGHTS = {"integer": COUNTING, "nonnegative": POSITIVE}  # Of the entries of A that are not zero.
B_CLASSES = {"unit": ONE, "integer": COUNTING, "positive": POSITIVE}
C_CLASSES = {"any": FREE, "nonnegative": UP, "positive": POSITIVE, "unit": ONE, "zero": ZERO}
# The entries on the diagonal, those off it, whether it is symmetric, and 1 for PSD or -1 for NSD.
D_CLASSES = {
    "any": (FREE, FREE, False, 0),
    "symmetric": (FREE, FREE, True, 0),
    "diagonal": (FREE, ZERO, True, 0),
    "nonnegative": (UP, UP, False, 0),
    "nonpositive": (DOWN, DOWN, False, 0),
    "submodular": (FREE, DOWN, False, 0),
    "zero": (ZERO, ZERO, True, 0),
    "psd": (UP, FREE, True, 1),
    "nsd": (DOWN, FREE, True, -1),
    "nonnegative_psd": (UP, UP, True, 1),
    "positive_definite": (POSITIVE, FREE, True, 1),
}


class Variable(Opaque):
    """What a block of numbers, such as c or D, ranges over. Each axis is "columns" or "rows"."""

    what = "a variable"

    def __init__(
        self, axes: Vector, on: Bounds, off: Any = None, symmetric: bool = False, definite: int = 0
    ) -> None:
        """The arguments after the axes are as in D_CLASSES."""
        self.axes, self.on, self.off = axes, on, off or on
        self.is_symmetric, self.definite = symmetric, definite

    def filled(self, n: int, m: int, new: Callable[[Bounds], Any]) -> Any:
        """Its value, with a `new` entry for each place but those that symmetry fills."""
        entry_at = functools.cache(lambda *place: new(self.off if len({*place}) == 2 else self.on))

        def part(*place: int) -> Any:
            if len(place) == len(self.axes):
                return entry_at(*(sorted(place) if self.is_symmetric else place))
            length = m if self.axes[len(place)] == "rows" else n
            return tuple(part(*place, k) for k in range(length))

        return part()


def chosen(letter: str, name: Any, classes: dict[str, Any]) -> Any:
    if name not in classes:
        raise BadInput(f"{letter}={name!r} is none of the classes {', '.join(classes)}")
    return classes[name]


def number(low: Any = None, high: Any = None, integer: bool = False) -> Variable:
    low = -math.inf if low in (None, -math.inf) else rational(fraction(low))
    high = math.inf if high in (None, math.inf) else rational(fraction(high))
    if low > high:
        raise BadInput(f"low is {low}, which is above high, {high}")
    if integer and low > -math.inf and math.ceil(low) > high:
        raise BadInput(f"no whole number lies between low, {low}, and high, {high}")
    return Variable((), Bounds(low, high, is_whole=integer))


def vector(length: str = "columns", *bounds: Any, **named: Any) -> Variable:
    chosen("length", length, dict.fromkeys(["columns", "rows"]))
    return Variable((length,), number(*bounds, **named).on)


def matrix(kind: str = "any") -> Variable:
    return Variable(("columns", "columns"), *chosen("D", kind, D_CLASSES))


class Domain(Opaque):
    what = "a domain"
    max_rows = math.inf  # Of its members. The argument of that name limits only the engines.

    def __init__(self, kind: str, c: str = "any", D: str = "any", *, A: Any = "any", **more: Any):
        weights, b = WEIGHTS.get(A, ONE), chosen("b", more.pop("b", "unit"), B_CLASSES)
        require(more.keys() <= {"start", "max_rows", "max_columns"}, "an unknown kind of domain")
        patterns = A_CLASSES | dict.fromkeys(WEIGHTS, A_CLASSES["any"])
        self.test = A if callable(A) else chosen("A", A, patterns)
        self.costs = Variable(("columns",), chosen("c", c, C_CLASSES)), matrix(D)
        self.limits = Variable(("rows",), b), Variable(("rows", "columns"), weights)
        self.kind, self.start, self.is_unit = kind, more.get("start", False), weights == b == ONE

    def instance(self, pattern: Matrix, values: Vector) -> Instance:
        c, D, b, weights, *_ = values
        return Instance(self.kind, map(partial(map, operator.mul), pattern, weights), c, D, b)


def unconstrained(c: str = "any", D: str = "any", *, max_columns: object = None) -> Domain:
    (domain := Domain("cover", c, D)).max_rows = 0
    return domain


def knapsack(c: str = "any", D: str = "any", integer: bool = False, max_columns: int = 6) -> Domain:
    A, b = ("integer", "integer") if integer else ("nonnegative", "positive")
    (domain := Domain("pack", c, D, A=A, b=b)).max_rows = 1
    return domain


class Costs:
    """The variables at one size, as forms; and the region over which they range."""

    def __init__(self, variables: Sequence[Variable], n: int, m: int) -> None:
        ranges, side = list[Bounds](), list[Condition]()
        for variable in variables:
            variable.filled(n, m, ranges.append)
        free = [k for k in ranges if k.low != k.high]
        self.width = len(free) + 1
        # The places of the unknowns that must be whole.
        self.integers = [k for k, bounds in enumerate(free, 1) if bounds.is_whole]
        unknowns = (Form(unit(k, self.width)) for k in range(1, self.width))

        def within(bounds: Bounds) -> Any:
            low, high, is_strict, _ = bounds
            z = low if low == high else next(unknowns)
            side.extend((whole(a.terms), is_strict) for a in (z - low, high - z) if type(a) is Form)
            return z

        self.values = tuple(variable.filled(n, m, within) for variable in variables)
        self.region = Region(self.width).within(tuple(side))
        self.known_cuts = functools.cache(lambda margin: list(self.cuts(margin)))
        # Each matrix that must be PSD, and whether strictly.
        self.definite = [
            (each(partial(operator.mul, variable.definite), M), variable.on.is_strict)
            for variable, M in zip(variables, self.values)
            if variable.definite
        ]

    def at(self, region: Region, forms: Vector) -> Any:
        """Their values at the region's point."""
        z = region.point
        return each(lambda a: rational(Fraction(dot(terms_of(a, self.width), z), z[0])), forms)

    def is_member(self, region: Region) -> bool:
        return all(is_psd(self.at(region, M), strict=strict) for M, strict in self.definite)

    def cuts(self, margin: Fraction) -> Iterator[Condition]:
        """v'Mv >= margin v'v trace(M), or strictly so, for short v that are not zero."""
        for M, strict in self.definite:
            n, reach = len(M), max(1, min(3, 6 - len(M)))
            vs = [v for v in product(range(-reach, reach + 1), repeat=n) if v > (0,) * n]
            least = margin * sum(M[j][j] for j in range(n))
            for v in sorted(vs, key=lambda v: dot(v, v)):
                yield whole((dot(v, [dot(row, v) for row in M]) - dot(v, v) * least).terms), strict

    def definite_part(self, region: Region) -> Region | None:
        """None if no costs in the region are definite. Otherwise its point is, if one was found."""
        # A margin keeps off the boundary of the class. It can find values, but rules out none.
        for margin in (Fraction(0), Fraction(1, 20)):
            part: Region | None = region
            while part and not self.is_member(part):
                broken = [k for k in self.known_cuts(margin) if dot(k[0], part.point) < k[1]]
                if not broken:
                    break
                part = part.within((broken[0],))
            if part is None and not margin:
                return None
            if part and self.is_member(part):
                return part
        return region

    def member(self, region: Region, depth: int = 0) -> Vector | None:
        """Values of the domain in the region; None if there are none; () if none were found."""
        # A whole number that is above 0 is at least 1.
        rounded = tuple(
            ((a[0] - 1, *a[1:]), False)
            for a, strict in region.conditions
            if strict and all(k in self.integers for k in range(1, self.width) if a[k])
        )
        if not (tight := region.within(rounded)) or not (part := self.definite_part(tight)):
            return None
        if not self.is_member(part) or depth > MAX_BRANCHES:
            return ()
        z = part.point
        if not (k := next((k for k in self.integers if z[k] % z[0]), 0)):
            return tuple(self.at(part, self.values))
        excess, outcomes = Form(unit(k, self.width)) - z[k] // z[0], []
        for form in (-excess, excess - 1):
            half = tight.within(((form.terms, False),))
            outcomes.append(half and self.member(half, depth + 1))
            if outcomes[-1]:
                return outcomes[-1]
        return None if outcomes == [None, None] else ()


# 5. Python ----------------------------------------------------------------------------------------


def divide(a: Any, b: Any) -> Any:
    require(not isinstance(b, Form), "a quotient of unknowns")
    top = a if isinstance(a, Expression) else entry(a)
    return top * (Fraction(0) if b in (math.inf, -math.inf) else Fraction(1, rational(b)))


def power(a: Any, b: Any) -> Any:
    require(isinstance(b := rational(b), int), "a root may be a float")
    result = math.prod([a] * abs(b)) if isinstance(entry(a), Form) else a ** abs(b)
    return result if b >= 0 else divide(1, result)


def fraction(numerator: Any = 0, denominator: Any = 1) -> Any:
    top = Fraction(numerator) if isinstance(numerator, str) else numerator
    return divide(top, entry(denominator))


def exact_float(a: Any = 0) -> Any:
    return float(a) if isinstance(a, float) or a in ("inf", "+inf", "-inf") else fraction(a)


def extreme(sign: int, *given: Any, key: Any = None, **default: Any) -> Any:
    """`min` or `max`, which splits once among numbers, and not once for each of them."""
    pairs = ((key(x) if key else x, x) for x in (given if len(given) > 1 else given[0]))
    if not (seen := list(itertools.islice(pairs, 1))):
        return min((), **default)
    if not isinstance(seen[0][0], NUMBERS):
        return (min if sign > 0 else max)(itertools.chain(seen, pairs), key=lambda k: k[0])[1]
    seen += pairs
    return seen[first_best([value for value, _ in seen], sign)][1]


def text(value: Any = None) -> Any:
    """`str`. Any other string is one that may only be printed."""
    return str(value) if type(value) in (int, str) else Opaque()


def cache(function: Any = None, maxsize: int | None = None) -> Any:
    """`cache` and `lru_cache`. A run forgets what it adds, which hangs on the arguments alone."""
    if not callable(function):
        return partial(cache, maxsize=maxsize if function is None else function)
    imported: list[Any] = []

    @functools.wraps(function)
    def cached(*given: Any, **named: Any) -> Any:
        run, key = Run.now, (given, tuple(named.items()))
        kept = run.caches.setdefault(cached, list(imported)) if run.path else imported
        require(not watch([key]), "a cache is given something that can change")
        for earlier, result in kept:
            if earlier == key:
                return result
        run.require_unchanged()
        kept.append((key, result := function(*given, **named)))
        run.require_unchanged()
        require(maxsize is None or len(kept) <= maxsize, "a cache is full")
        run.watched += watch([result])
        return result

    return cached


def assume(condition: object) -> bool:
    if not condition:
        raise Unmet
    Run.now.has_assumed = True
    return True


def check(test: object) -> None:
    require(not (callable(test) or isinstance(test, Iterator)), "this assert is always true")
    Run.now.has_asserted = True
    if not test:
        raise Failed


def drop(value: object) -> object:
    """A truth value that nothing uses is a slip, unless it is the answer of `assume`."""
    run = Run.now
    run.has_dropped |= value is False or (value is True and not run.has_assumed)
    run.has_assumed = False
    return value


def step() -> None:
    Run.now.steps += 1
    require(Run.now.steps < MAX_STEPS, ENDLESS)


def attribute(owner: Any, name: str) -> Any:
    if isinstance(owner, Module):
        is_there = name in vars(owner) and not name.startswith("__")
        require(is_there, f"{owner.__name__}.{name} is not followed")
    elif name not in ATTRIBUTES and name not in getattr(owner, "_fields", ()):
        refuse(f"the attribute .{name} is not followed")
    return getattr(owner, name)


def listed(module: object, names: str, **own: object) -> dict[str, Any]:
    return {name: getattr(module, name) for name in names.split()} | own


def silent(*_: object, **__: object) -> None:
    """In place of what only prints."""


def unmarked(*given: Any, **_: object) -> Any:
    """In place of a mark of pytest's, with arguments or without."""
    return given[0] if given and callable(given[0]) else unmarked


# fmt: off
ARITHMETIC: dict[str, Any] = {
    "Div": divide, "FloorDiv": lambda a, b: rational(a) // rational(b),
    "Pow": power, "Mod": lambda a, b: rational(a) % rational(b)}
HOOKS = ARITHMETIC | {f.__name__: f for f in (attribute, check, drop, fraction, refuse, step)} | {
    "patch": refuse, "text": lambda *_: Opaque()}
BUILTINS = listed(
    builtins, """abs all any bin bool dict enumerate filter frozenset int iter len list map next
    range reversed round set slice sorted sum tuple zip StopIteration""", AssertionError=Failed,
    min=partial(extreme, 1), max=partial(extreme, -1), float=exact_float, pow=power, str=text,
    divmod=lambda a, b: divmod(rational(a), rational(b)), repr=HOOKS["text"], print=silent,
    breakpoint=silent)
DOMAINS = {"covering": partial(Domain, "cover"), "packing": partial(Domain, "pack"),
    "partitioning": partial(Domain, "partition"), "unconstrained": unconstrained,
    "knapsack": knapsack, "number": number, "vector": vector, "matrix": matrix}
LIBRARIES: dict[str, dict[str, Any]] = {
    "collections": listed(collections, "Counter OrderedDict defaultdict deque",
        namedtuple=lambda name, fields: collections.namedtuple(name, fields)),
    "functools": listed(functools, "cmp_to_key partial reduce", cache=cache,
        lru_cache=partial(cache, maxsize=128),  # The real `wraps` would copy any attribute.
        wraps=lambda f: functools.wraps(f, assigned=["__name__"], updated=[])),
    "heapq": listed(heapq, """heapify heappop heappush heappushpop heapreplace merge nlargest
        nsmallest"""),
    "itertools": listed(itertools, """accumulate chain combinations combinations_with_replacement
        compress count cycle dropwhile filterfalse groupby islice pairwise permutations product
        repeat starmap takewhile tee zip_longest"""),
    "math": listed(math, "ceil comb factorial floor gcd inf isqrt lcm perm prod trunc", fsum=sum,
        fabs=abs, isinf=lambda a: abs(a) == math.inf, isfinite=lambda a: abs(a) < math.inf),
    "operator": listed(operator, """abs add and_ concat contains countOf eq ge getitem gt indexOf
        itemgetter le lt mul ne neg not_ or_ pos sub truth xor""", truediv=divide, pow=power,
        floordiv=ARITHMETIC["FloorDiv"], mod=ARITHMETIC["Mod"],
        attrgetter=lambda name: partial(attribute, name=name)),
    "fractions": {"Fraction": fraction}, "strategies": DOMAINS,
    "hypothesis": {"assume": assume, "event": silent, "note": silent, "target": lambda a, **_: a},
    "pytest": {}, "pytest.mark": dict.fromkeys(["skip", "skipif", "timeout", "xfail"], unmarked),
    "qspcheck": {f.__name__: f for f in (Instance, Model, facets, is_psd, solve_lp)},
    "qspcheck.strategies": DOMAINS, "qspcheck.problem": {},
    "qspcheck.problem.definite": {"is_psd": is_psd},
    "qspcheck.problem.numbers": {"dot": lambda u, v: entry(dot(u, v))}}
# All that `import *` may bind. A name that is not listed above is lost.
STARS = {name: dir(sys.modules[name]) for name in LIBRARIES.keys() & sys.stdlib_module_names} | {
    "strategies": ["Domain", *DOMAINS], "qspcheck.strategies": ["Domain", *DOMAINS],
    "qspcheck": """Case Instance Model check claim facets is_psd replay saxena_arora solve_lp
        worst_case""".split()}
METHODS = {"optimum", "primes", "relaxation", "solutions", "vertices"}
ATTRIBUTES = METHODS | set("""kind A b c D m n value gradient best replace status x numerator
    denominator bit_count bit_length append appendleft clear copy count extend extendleft index
    insert pop popleft remove reverse rotate sort add difference difference_update discard
    intersection intersection_update isdisjoint issubset issuperset symmetric_difference union
    update fromkeys get items keys popitem setdefault values elements most_common subtract total
    move_to_end from_iterable _replace _asdict limit_denominator as_integer_ratio variable variables
    minimise minimize maximise maximize startswith endswith join split""".split())
SYNTAX = set("""FunctionDef Lambda Return Yield YieldFrom Assign AnnAssign AugAssign NamedExpr
    Delete Global Nonlocal For While Break Continue If IfExp Pass Assert Raise Try Import
    ImportFrom Expr Call BoolOp BinOp UnaryOp Compare Constant JoinedStr FormattedValue Name
    Attribute Subscript Slice Starred List Tuple Set Dict ListComp SetComp DictComp
    GeneratorExp""".split())
# With one of these, a statement that is skipped might change any variable.
WILDCARDS = {"@patch", "globals", "locals", "vars", "exec", "eval", "setattr", "delattr"}
# fmt: on


def hook(name: str, *given: Any) -> ast.Call:
    """A call of one of HOOKS, under a name that no source can spell."""
    arguments = [a if isinstance(a, ast.expr) else ast.Constant(a) for a in given]
    return ast.Call(ast.Name(f"@{name}", ast.Load()), arguments, [])


def assign(name: str, value: ast.expr) -> ast.Assign:
    return ast.Assign([ast.Name(name, ast.Store())], value)


def called(node: ast.AST) -> str:
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""


def refusal(node: ast.AST) -> ast.Call | None:
    """What is run in place of this piece of syntax, if it is not safe whatever its parts are."""
    match node:
        case ast.stmt() | ast.expr() if type(node).__name__ not in SYNTAX:
            return hook("refuse", f"Python's {type(node).__name__} is not followed")
        case ast.Name(name) if name.startswith("__") and name not in ("__name__", "__all__"):
            return hook("refuse", f"{name} is not followed")
        case ast.Constant(value) if isinstance(value, complex | bytes) or value == math.inf:
            return hook("refuse", "this constant is not followed")
        case ast.Attribute(_, name, ctx) if not isinstance(ctx, ast.Load):
            return hook("patch", f"a change of the attribute .{name} is not followed")
        case ast.Attribute(_, "__dict__" | "__globals__" | "modules" as name):
            return hook("patch", f"the attribute .{name} is not followed")
        case ast.ImportFrom(names=[ast.alias("*")]):
            return hook("patch", "import * is not followed")
        case ast.Try(handlers=handlers, finalbody=final):
            caught = {handler.type and ast.unparse(handler.type) for handler in handlers}
            if final or caught != {"StopIteration"}:
                return hook("refuse", "Python's Try is followed only with `except StopIteration`")
        case ast.Assert(ast.Tuple()):
            return hook("refuse", "an assert of a tuple is always true")
        case ast.Compare(left, ops, rest):
            if any(isinstance(a, ast.Attribute) and a.attr in METHODS for a in (left, *rest)):
                return hook("refuse", "a method is compared, but not called")
            for op, *pair in zip(ops, (left, *rest), rest):
                is_identity = isinstance(op, ast.Is | ast.IsNot)
                if is_identity and not {"None", "True", "False"} & set(map(ast.unparse, pair)):
                    return hook("refuse", "`is` could tell a form from a number")
    return None


class Rewriter(ast.NodeTransformer):
    def __init__(self, source: str) -> None:
        self.source = source

    def visit(self, node: Any) -> Any:
        """What is refused stays behind its refusal, so that every name keeps its scope."""
        if (stop := refusal(node)) is None:
            new = self.rewritten(node)
        elif isinstance(node, ast.stmt):
            is_raw = isinstance(node, ast.ClassDef | ast.Match)
            kept: Any = node if is_raw else self.generic_visit(node)
            new = ast.If(stop, [kept], [])
        elif isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
            new = ast.Subscript(stop, ast.Constant(0), node.ctx)
        else:
            new = ast.BoolOp(ast.And(), [stop, node])
        for part in new if isinstance(new, list) else [new]:
            ast.copy_location(part, node)
        return new

    def rewritten(self, node: Any) -> Any:
        if isinstance(node, ast.arg | ast.FunctionDef | ast.AnnAssign):
            setattr(node, "returns" if hasattr(node, "body") else "annotation", ast.Constant(None))
        for mark in getattr(node, "decorator_list", ()):
            if called(mark) in ("claim", "worst_case"):
                mark.keywords = [
                    k for k in mark.keywords if k.arg != "example"
                ]  # It is only shown.
        op = type(getattr(node, "op", None)).__name__
        match node := self.generic_visit(node):
            case ast.Constant(float()):
                return hook("fraction", ast.get_source_segment(self.source, node))
            case ast.BinOp(left, _, right) if op in ARITHMETIC:
                return hook(op, left, right)
            case ast.AugAssign(ast.Name(name), _, value) if op in ARITHMETIC:
                return assign(name, hook(op, ast.Name(name, ast.Load()), value))
            case ast.AugAssign(ast.Subscript(owner, key), _, value) if op in ARITHMETIC:
                a, k = ast.Name("@owner", ast.Load()), ast.Name("@key", ast.Load())
                new = hook(op, ast.Subscript(a, k, ast.Load()), value)
                update = ast.Assign([ast.Subscript(a, k, ast.Store())], new)
                return [assign(a.id, owner), assign(k.id, key), update]
            case ast.Attribute(owner, name):
                return hook("attribute", owner, name)
            case ast.JoinedStr() | ast.FormattedValue():
                return hook("text", *ast.iter_child_nodes(node))
            case ast.Assert(test):
                return ast.Expr(hook("check", test))
            case ast.Expr(value):
                return ast.Expr(hook("drop", value))
            case ast.FunctionDef(body=[*_, ast.Assign([ast.Name()]) as last]):
                last.value = hook("drop", last.value)
            case ast.For(body=body) | ast.While(body=body):
                body.insert(0, ast.Expr(hook("step")))
            case ast.Import(names):
                tops = [a.name if a.asname else a.name.partition(".")[0] for a in names]
                return [assign(a.asname or top, hook("import", top)) for a, top in zip(names, tops)]
            case ast.ImportFrom(module, names, level):
                found = hook("import", "." * level + (module or ""))
                return [assign(a.asname or a.name, hook("attribute", found, a.name)) for a in names]
        return node


class Module(types.ModuleType):
    """A module of the user's, or the listed part of a library."""


class Builtins(dict[str, Any]):
    """Those of one module. They say why a name is missing."""

    def __missing__(self, name: str) -> NoReturn:
        require(f"@lost {name}" not in self, self.get(f"@lost {name}", ""))
        require(not hasattr(builtins, name), f"{name} is not followed")
        raise NameError(f"name {name!r} is not defined")


CHANGEABLE = (list, set, dict, collections.deque, types.CellType)
FIXED = (*NUMBERS, str, range, type, types.NoneType, types.ModuleType, operator.itemgetter, Opaque)


@lru_cache(maxsize=1000)
def names_in(code: types.CodeType) -> list[str]:
    inner = (names_in(k) for k in code.co_consts if isinstance(k, types.CodeType))
    return [*code.co_names, *itertools.chain(*inner)]


def names_of(value: Any) -> list[str]:
    is_users = callable(value) and isinstance(getattr(value, "__builtins__", None), Builtins)
    return names_in(value.__code__) if is_users else []


def parts(value: Any) -> list[Any] | None:
    """All that code can reach in one step from the value; None if that is not known."""
    match value:
        case types.FunctionType():
            held = [value.__defaults__, value.__kwdefaults__, *(value.__closure__ or ())]
            return held + [value.__globals__.get(name) for name in names_of(value)]
        case Module():
            return [item for name, item in vars(value).items() if not name.startswith("__")]
        case dict():
            return [*value, *value.values(), getattr(value, "default_factory", None)]
        case list() | tuple() | set() | frozenset() | collections.deque():
            return list(value)
        case types.CellType():
            return [] if value == types.CellType() else [value.cell_contents]
        case partial():
            return [value.func, value.args, *value.keywords.values()]
        case types.MethodType() | types.BuiltinFunctionType():
            return [value.__self__]
    return [] if isinstance(value, FIXED) else None


def reach(values: Iterable[Any]) -> list[Any]:
    found, waiting = {}, list(values)
    while waiting:
        if id(value := waiting.pop()) not in found:
            found[id(value)] = value
            waiting += parts(value) or []
    return list(found.values())


def watch(values: Iterable[Any], spoiled: Sequence[Any] = ()) -> list[tuple[Any, list[Any]]]:
    """All that the values reach and that could change, each with its parts as they are now."""
    watched = []
    for value in reach(values):
        for thing, reason in spoiled:
            if thing is value or thing is getattr(value, "__builtins__", None):
                refuse(f"it uses what a skipped statement may change ({reason})")
        if (held := parts(value)) is None:
            refuse(f"a {type(value).__name__} is kept from one call to the next")
        if isinstance(value, (*CHANGEABLE, types.FunctionType)):
            watched.append((value, held))
    return watched


def explained(error: BaseException, place: str) -> str:
    """The reason, after the last line of the user's that led to it."""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if isinstance(frame.f_builtins, Builtins):
            place = f"{frame.f_code.co_filename}:{line}"
    is_ours = isinstance(error, Undecided | BadInput)
    return f"{place}: {error if is_ours else f'it raises {type(error).__name__}: {error}'}"


class Claim(NamedTuple):
    place: str
    expect: str  # "measured" for a worst case.
    function: Any = None
    domain: Any = None
    forall: Any = ()  # Pairs of a name and a Variable.
    obstacle: str | None = None


class Loader(Opaque):
    """Runs a module, and the modules beside it that it imports, one statement at a time."""

    def __init__(self, path: Path) -> None:
        self.folder, self.depth = path.parent, 0
        self.claims: dict[str, Claim] = {}
        self.modules: dict[Path, Module] = {}
        self.skipped: list[tuple[Any, str]] = []  # Each name in a skipped statement, and its home.
        self.spoiled: list[tuple[Any, str]] = []  # What those statements may change, and why.
        self.obstacle: str | None = None  # Set if they might change anything.
        self.libraries = {name: Module(name) for name in LIBRARIES}
        for name, library in self.libraries.items():
            vars(library).update(LIBRARIES[name])
            if "." in name:
                setattr(self.libraries[name.rpartition(".")[0]], name.rpartition(".")[2], library)
        vars(self.libraries["qspcheck"]).update(claim=self.claim, worst_case=self.worst_case)
        Run([], [])
        self.load(path)

    def claim(self, domain: Any, *, forall: Any = None, expect: str = "holds", **shown: Any) -> Any:
        require(shown.keys() <= {"source", "example"}, "@claim has an unknown argument")
        if not isinstance(domain, Domain) or expect not in ("holds", "refuted", "measured"):
            raise BadInput('@claim needs a domain, and expects "holds" or "refuted"')
        variables = sorted(dict(forall or {}).items())
        if not all(isinstance(variable, Variable) for _, variable in variables):
            raise BadInput("forall must map each name to a number(), a vector() or a matrix()")

        def register(function: Any) -> Any:
            code = getattr(function, "__wrapped__", function).__code__
            place, name = f"{code.co_filename}:{code.co_firstlineno}", function.__name__
            obstacle = f"{place}: a free start is not followed" if domain.start else None
            made = Claim(place, expect, function, domain, variables, obstacle)
            if self.depth == 1 and self.claims.setdefault(name, made) is not made:
                raise BadInput(f"two claims are named {name}")
            return function

        return register

    def worst_case(self, domain: Any, **_: object) -> Any:
        return self.claim(domain, expect="measured")

    def imported(self, name: str) -> Module:
        path, run = self.folder / f"{name.removeprefix('.')}.py", Run.now
        if name in sys.stdlib_module_names or not path.is_file():
            is_hidden = (self.folder / name).is_dir() and not (self.folder / "qspcheck").is_dir()
            require(name in self.libraries and not is_hidden, f"{name} is an unknown import")
            return self.libraries[name]
        module, Run.now = self.modules.get(path) or self.load(path), run
        if run.path:  # Inside a function, where nothing has watched the module yet.
            require(not self.obstacle, f"{self.obstacle}")
            run.watched += watch([module], self.spoiled)
        return module

    def statements(self, tree: ast.Module) -> Iterator[ast.stmt]:
        """An import is taken name by name, so that an unknown one does not lose the others."""
        for node in tree.body:
            if not isinstance(node, ast.Import | ast.ImportFrom):
                yield node
                continue
            aliases, library = node.names, getattr(node, "module", "")
            is_listed = library in STARS and not (self.folder / f"{library}.py").exists()
            if aliases[0].name == "*" and is_listed:
                aliases = [ast.alias(name) for name in STARS[library] if name[0] != "_"]
            for alias in aliases:
                node.names = [alias]
                yield node

    def load(self, path: Path) -> Module:
        try:
            source = importlib.util.decode_source(path.read_bytes())
            compile(source, str(path), "exec", dont_inherit=True)
        except (OSError, SyntaxError, ValueError) as error:
            raise BadInput(f"{path} cannot be read as Python: {error}") from None
        self.modules[path] = module = Module(path.stem)
        hooks = {f"@{name}": f for name, f in (HOOKS | {"import": self.imported}).items()}
        vars(module)["__builtins__"] = own = Builtins(BUILTINS | hooks)
        tree = ast.parse(source)
        shared = [name for k in ast.walk(tree) if isinstance(k, ast.Global) for name in k.names]
        self.depth += 1
        for node in self.statements(tree):
            lost = self.execute(node, vars(module), source, str(path))
            for name, why in (lost | dict.fromkeys(shared, "it is declared global")).items():
                vars(module).pop(name, None)
                own.pop(name, None)
                own[f"@lost {name}"] = f"{name} is not available ({why})"
            vars(module)["__builtins__"] = own
        self.depth -= 1
        return module

    def execute(self, node: ast.stmt, space: Any, source: str, path: str) -> dict[str, str]:
        """If the statement is skipped, the names that it might have bound, with the reason."""
        body, place = Rewriter(source).visit(copy.deepcopy(node)), f"{path}:{node.lineno}"
        tree = ast.fix_missing_locations(ast.Module(body if isinstance(body, list) else [body], []))
        code = compile(tree, path, "exec", dont_inherit=True)
        marks = {k: set(map(called, getattr(k, "decorator_list", ()))) for k in ast.walk(node)}
        claims: Any = {k: "claim" in m for k, m in marks.items() if m & {"claim", "worst_case"}}
        # The body of a claim is not run now. That of any other function might be.
        names = code.co_names if node in claims else names_in(code)
        named = [space.get(name) for name in names]
        try:
            Run([], [])
            require(not self.obstacle, f"{self.obstacle}")
            if self.spoiled:
                watch(named, self.spoiled)
            exec(code, space)
            return {}
        except (BadInput, Failed, NameError, ArithmeticError, LookupError) as error:
            raise BadInput(explained(error, place)) from None
        except (Undecided, Unmet, Exception) as error:
            reason = self.obstacle or explained(error, place)
        if isinstance(node, ast.Raise):
            raise BadInput(f"{place}: the module raises an exception")
        self.skipped += [(space, name) for name in names]
        self.spoil(named, names, reason)
        for k, is_claim in claims.items() if self.depth == 1 else ():
            self.claims[k.name] = Claim(place, "holds" if is_claim else "measured", obstacle=reason)
        symbols = symtable.symtable(ast.unparse(node), place, "exec").get_symbols()
        bound = (k for k in symbols if k.is_assigned() or k.is_imported() or k.is_declared_global())
        return {symbol.get_name(): reason for symbol in bound}

    def spoil(self, named: list[Any], names: Sequence[str], reason: str) -> None:
        """A skipped statement may change all that it can reach, even through an earlier one."""
        reached = reach(named + [home.get(name) for home, name in self.skipped])
        words = {*names, *itertools.chain(*map(names_of, reached))}
        if words & WILDCARDS or any(parts(thing) is None for thing in reached):
            self.obstacle = reason
        # A module's builtins stand for all of its functions, whose variables may be changed.
        changed = [vars(k).get("__builtins__") if isinstance(k, Module) else k for k in reached]
        self.spoiled += [(thing, reason) for thing in changed if isinstance(thing, CHANGEABLE)]


# 6. Deciding --------------------------------------------------------------------------------------


class Decision:
    """The work on one claim. A gap is the reason why some leaf is not closed."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.domain = claim, claim.domain
        self.names = [name for name, _ in claim.forall]
        self.was_met = False  # Whether it was seen to hold on plain numbers.
        self.finished: list[Vector] = []  # The sizes at which every matrix is proved.
        self.gaps: list[str] = []
        self.counterexample: dict[str, Any] = {}
        self.watched: list[Any] = []
        self.progress, self.due = "", time.monotonic() + QUIET_SECONDS

    def call(self, p: Instance, values: Vector, run: Run) -> Any:
        """True, False, None if a premise is missed, or else the reason why there is no answer."""
        try:
            try:
                if not (self.domain.is_unit or p.solutions()):
                    raise Unmet
                if (result := self.claim.function(p, **dict(zip(self.names, values[4:])))) is None:
                    # An `if` that leads past every assert is a premise.
                    has_asserts = any("@check" in names_of(value) for value, _ in run.watched)
                    require(has_asserts and not run.has_dropped, "it states nothing")
                    result = run.has_asserted or None
                require(isinstance(result, bool | None), "it returns neither True nor False")
            except (Failed, Unmet) as stop:
                result = False if isinstance(stop, Failed) else None
            run.require_unchanged()
        except (Undecided, Exception) as error:
            return explained(error, self.claim.place)
        return result

    def is_leaf_closed(self, A: Matrix, costs: Costs, region: Region, outcome: object) -> bool:
        """The function is tried on plain numbers if the run ended badly, or to see it hold."""
        if outcome is None or (outcome is True and self.was_met):
            return True
        if (numbers := costs.member(region)) is None or (outcome is True and not numbers):
            return True
        gap = "cuts do not settle whether it fails for a definite D, or for whole numbers"
        if numbers:
            p = self.domain.instance(A, numbers)
            plain = self.call(p, numbers, Run([Node(None)], self.watched))
            if plain is outcome is True:
                self.was_met = True
                return True
            if plain is False:
                found: Any = {"kind": p.kind, "A": p.A, "c": p.c, "D": p.D}
                found |= {"b": p.b} if set(p.b) - {1} else {}
                found |= {"forall": dict(zip(self.names, numbers[4:]))} if self.names else {}
                self.counterexample = json.loads(json.dumps(found, default=str))
            gap = "it ends otherwise on plain numbers than on forms"
        self.gaps.append(outcome if isinstance(outcome, str) else f"{self.claim.place}: {gap}")
        return False

    def goes_on(self) -> bool:
        if time.monotonic() > self.due:
            self.due = time.monotonic() + QUIET_SECONDS
            print(self.progress, file=sys.stderr)
        is_hopeless = len(self.gaps) >= MAX_GAPS or any(ENDLESS in gap for gap in self.gaps[-1:])
        return not (self.counterexample or is_hopeless)

    def is_proved(self, A: Matrix, p: Instance, costs: Costs) -> bool:
        root = Node(costs.region)
        while not root.is_done and self.goes_on():
            outcome = self.call(p, costs.values, run := Run([root], self.watched))
            *above, leaf = run.path
            if leaf.forms or not leaf.region:
                refuse("the function does not repeat itself")
            leaf.is_done = True
            leaf.is_closed = self.is_leaf_closed(A, costs, leaf.region, outcome)
            for node in reversed(above):
                if not all(child.is_done for child in node.children):
                    break
                node.is_done, node.is_closed = True, all(k.is_closed for k in node.children)
                node.children = []
        return root.is_closed

    def admits(self, A: Matrix, n: int) -> bool:
        """A has no zero row already. It must have no zero column, a solution, and its class.

        With weights or b, to have a solution is a premise of each run.
        """
        is_solvable = not self.domain.is_unit or view("solutions", self.domain.kind, A, n)
        if not (is_solvable and all(map(any, zip(*A)))):
            return False
        run = Run([Node(None)], self.watched)
        require(isinstance(answer := self.domain.test(A), bool), "A's test gives no bool")
        run.require_unchanged()
        return bool(answer)

    def decide(self, sizes: list[Vector], spoiled: Sequence[Any]) -> None:
        self.watched = watch([self.claim.function, self.domain.test], spoiled)
        kind, name = self.domain.kind, self.claim.function.__name__
        further = [variable for _, variable in self.claim.forall]
        variables = [*self.domain.costs, *self.domain.limits, *further]
        # The length of a vector over the rows tells the function m.
        told = {("m", kind) for variable in further if "rows" in variable.axes}
        # For each width, and each list of questions that a proved matrix was asked, the answers.
        proved: dict[int, dict[Vector, set[Vector]]] = collections.defaultdict(dict)
        for n, m in sizes:
            rows, costs = list(product((0, 1), repeat=n))[1:], Costs(variables, n, m)
            closed, total = 0, (2**n - 1) ** m
            for count, A in enumerate(product(rows, repeat=m), 1):
                self.progress = f"{name}: {n}x{m}, matrix {count:,} of {total:,}"
                if not self.goes_on():
                    return
                seen = (answers(asked, A, n) in known for asked, known in proved[n].items())
                if any(seen) or not self.admits(A, n):
                    closed += 1
                    continue
                Run([Node(costs.region)], [])  # In which the unknown weights are seen to be valid.
                if self.is_proved(A, p := self.domain.instance(A, costs.values), costs):
                    closed += 1
                    asked = tuple(sorted(p._asked | told))
                    if self.domain.is_unit and ("A", kind) not in asked:
                        proved[n].setdefault(asked, set()).add(answers(asked, A, n))
            if closed == total:
                self.finished.append((n, m))


def recheck(path: Path, name: str, columns: int, rows: int) -> dict[str, Any]:
    """The result for one claim. The module is loaded afresh, so that no claim affects another."""
    loader = Loader(path)
    work = Decision(claim := loader.claims[name])
    rows = min(rows, getattr(claim.domain, "max_rows", rows))
    heights = range(min(rows, 1), rows + 1)
    sizes: list[Vector] = sorted(product(range(1, columns + 1), heights), key=math.prod)
    try:
        require(claim.expect != "measured", "a worst case is not a claim")
        if obstacle := claim.obstacle or loader.obstacle:
            work.gaps.append(obstacle)
        else:
            work.decide(sizes, loader.spoiled)
    except (Undecided, Failed, Unmet, Exception) as error:
        work.gaps.append(explained(error, claim.place))
    except KeyboardInterrupt:
        work.gaps.insert(0, INTERRUPTED)
    is_proved = work.finished == sizes and work.was_met
    verdict = "refuted" if work.counterexample else "proved" if is_proved else "undecided"
    reason, *_ = *work.gaps, f"{claim.place}: no instance was seen to meet the premises"
    return {"name": name, "verdict": verdict, "columns": columns, "rows": rows} | {
        "reason": reason if verdict == "undecided" else None,
        "counterexample": work.counterexample or None,
        "expect": claim.expect,
        "finished": [{"columns": n, "rows": m} for n, m in sorted(work.finished)],
    }


def size_in_words(columns: int, rows: int, **_: object) -> str:
    return f"{columns}x{rows}" if rows else f"{columns} column{'s' * (columns > 1)}"


def in_words(result: dict[str, Any]) -> str:
    head = f"{result['name']}: {result['verdict']}"
    if result["verdict"] == "proved":
        return f"{head} for all costs up to {size_in_words(**result)}"
    if result["verdict"] == "refuted":
        return f"{head} by {json.dumps(result['counterexample'])}"
    sizes = ", ".join(size_in_words(**size) for size in result["finished"])
    return f"{head}: {result['reason']}" + f"\n  finished, with no failure: {sizes}" * bool(sizes)


def report(paths: list[Path], names: list[str], columns: int, rows: int, as_json: bool) -> int:
    """Rechecks the named claims, or else all. Of two with one name, the later module's counts."""
    if not (1 <= columns <= 12 and 1 <= rows <= 30):
        raise BadInput("--columns must be from 1 to 12, and --rows from 1 to 30")
    found = {name: (path, k) for path in paths for name, k in Loader(path).claims.items()}
    if not found:
        raise BadInput(f"there is no claim in {', '.join(map(str, paths)) or 'that folder'}")
    if missing := [name for name in names if name not in found]:
        raise BadInput(f"no claim is named {missing[0]}; there are {', '.join(found)}")
    results, code = [], 0
    for name in dict.fromkeys(names or [k for k in found if found[k][1].expect != "measured"]):
        results.append(result := recheck(found[name][0], name, columns, rows))
        if not as_json:
            print(in_words(result), flush=True)
        code |= result["verdict"] == "refuted" and result["expect"] == "holds"
        if result["reason"] == INTERRUPTED:
            code = 130
            break
    if as_json:
        print(json.dumps({"claims": results}, indent=1))
    return code


def add_size_options(parser: argparse.ArgumentParser) -> None:
    for side, letter in (("columns", "N"), ("rows", "M")):
        meaning = f"the most {side} that A may have (default: 3)"
        parser.add_argument(f"--{side}", metavar=letter, type=int, default=3, help=meaning)


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(description="Decide claims for all costs, on every small A.")
    parser.add_argument("module", metavar="MODULE.py", type=Path)
    parser.add_argument("names", metavar="NAME", nargs="*", default=[], help="default: all")
    add_size_options(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    given = parser.parse_intermixed_args(argv)
    try:
        return report([given.module], given.names, given.columns, given.rows, given.json)
    except (BadInput, KeyboardInterrupt) as error:
        print(f"recheck: {str(error) or INTERRUPTED}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
