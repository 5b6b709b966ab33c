"""Each function could tell merged code from plain code, if merging were wrong in some way.

The claim that it never gives its real value on one instance must be refuted.
"""

import heapq
import math
import operator
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, count, product

import numpy as np
import pytest
from hypothesis import assume

from qspcheck import Instance, Model
from strategies import covering
from tests.engines.prove.proving import bare_proof, decided_sizes, witness_size

NEEDLE = Instance("cover", [[1, 0], [0, 1]], [4711, 0])
SMALL = covering(D="zero", max_rows=2, max_columns=2)
PROBES = []


def probe(function):
    PROBES.append(function)
    return function


@probe
def joins_a_nan(p):
    return (math.nan if p.c[0] < 0 else "a") == "a"


@probe
def gets_a_closure_back(p):
    for f in ({}.get(0, lambda: j) for j in range(2)):  # noqa: B007, B023
        if p.c[0] > 0:
            break
    return f()


@probe
def makes_a_closure_in_a_closure(p):
    for f in (g for j in range(2) for g in map(lambda _: lambda: j, [0])):  # noqa: B007, B023, C417
        if p.c[0] > 0:
            break
    return f()


class Keeper:
    def __radd__(self, other):
        return [other]


@probe
def hands_an_iterator_to_an_operator(p):
    [costs] = operator.add((k for k in p.c), Keeper())
    any(k > 0 for k in costs)
    return len(list(costs))


@probe
def starts_a_sum_with_an_iterator(p):
    [costs] = sum([Keeper()], (k for k in p.c))
    any(k > 0 for k in costs)
    return len(list(costs))


@probe
def reads_an_arrays_iterator(p):
    entries = np.array([5, 6]).flat
    any(p.c[0] > k for k in entries)
    return len(list(entries))


@dataclass
class Numbered:
    numbers: object = field(default_factory=count)


@dataclass
class Counted:
    seen: object = field(default_factory=partial(defaultdict, int))


@probe
def reads_an_iterator_of_a_record(p):
    record = Numbered()
    any(k > 0 for k, _ in zip(p.c, record.numbers))
    return next(record.numbers)


@probe
def reads_a_defaultdict_of_a_record(p):
    record = Counted()
    any(p.c[j] > record.seen[j] for j in range(2))
    return len(record.seen)


@dataclass(unsafe_hash=True)
class Box:
    k: int


def one_box_twice():
    yield (box := Box(0))
    box.k = 1
    yield box


@probe
def hashes_what_changes(p):
    return len(set(one_box_twice())), len(frozenset(one_box_twice()))


@probe
def has_a_key_that_raises_where_no_run_is(p):
    for x in p.primes():
        min(p.primes(), key=lambda y: (y != (1, 1) or x == y or assume(False)) and p.value(y))
    return p.primes() == ((1, 1),)


@probe
def goes_through_a_set_of_constants(p):
    return [k for k in {7, 15, 23, 31, 39, 1, 9}]  # noqa: C416


@probe
def keeps_the_order_of_a_set(p):
    return tuple({k for k in (8, 0, 16) if p.c[0] > k})


@probe
def appends_under_two_names(p):
    first = second = []
    if p.c[0] < 0:
        second = []
    second.append(2)
    return len(first)


@probe
def appends_while_it_loops(p):
    items = [k for k in (1, 2) if p.c[0] > k]
    for k in items:
        if k < 3:
            items.append(k + 2)
    return len(items)


@probe
def binds_late(p):
    functions = []
    for j in range(2):
        functions.append(lambda: j)  # noqa: B023
        if p.c[j] > 0:
            break
    return functions[0]()


class Watched:
    looks = 0

    def __bool__(self):
        self.looks += 1
        return False

    @property
    def nothing(self):
        self.looks += 1


@probe
def changes_things_in_many_ways(p):
    @cache
    def kept():
        return []

    heap, table, array, watched = [], {}, np.zeros(2, dtype=int), Watched()
    view, keys = array[:1], table.keys()
    if p.c[0] < 0:
        view += 1
    if p.c[0] < -1:
        table |= {1: 2}
    if p.c[0] < -2:
        heapq.heappush(heap, 1)
    if p.c[0] < -3:
        kept().append(1)
    if p.c[0] < -4 and (watched or watched.nothing):
        pass
    return int(array[0]), len(keys), len(heap), len(kept()), watched.looks


@probe
def changes_a_model(p):
    lp = Model()
    x = lp.variable()
    if p.c[0] < 0:
        lp.add(x >= 1)
    return lp.minimise(x).value


@probe
def keeps_the_types_of_numbers(p):
    return repr([True if p.c[0] > 0 else 1, Fraction(1) if p.c[0] > 0 else 1])


@probe
def numbers_the_solutions(p):
    return sum(k * p.value(x) for k, x in enumerate(p.solutions(), start=3) if x[0])


@probe
def numbers_until_it_breaks(p):
    for k, x in enumerate([x for x in p.solutions() if p.value(x) > 0]):  # noqa: B007
        if x[1]:
            break
    else:
        return None
    return k


@probe
def takes_the_first(p):
    return next((k for k in (1, 2, 3) if p.c[0] > k), None), next(filter(all, p.solutions()))


@probe
def counts_pairs(p):
    pairs = sum(1 for _ in combinations(p.solutions(), 2))
    return pairs, sum(k * p.value(x) for x, k in product(p.primes(), (1, 2)))


@probe
def keeps_the_last_of_a_key(p):
    table = {x[0]: p.value(x) + x[1] for x in p.solutions()}
    return table[1], sum(table.values())


@probe
def changes_a_dict_of_solutions(p):
    table = {x: p.value(x) for x in p.solutions()}
    table[1, 1] += 1
    return sum(table.values())


@probe
def combines_sets_of_solutions(p):
    ours, fixed = set(p.solutions()), {(0, 1), (0, 0)}
    return len(ours - fixed), len(fixed - ours), len(ours & fixed), len(ours | fixed)


@probe
def unpacks_a_set(p):
    first, second = {k for k in (9, 8, 9)}  # noqa: C416
    return first, second


@probe
def unpacks_from_left_to_right(p):
    row = [0, 0, 0]
    (j, row[j]), *rest, row[len(rest)] = whole = (1, p.c[0] > 0), 7, 8, 9
    return row, rest, whole


@probe
def combines_truths(p):
    return (p.c[0] > 0) & (p.c[1] > 0), (p.c[0] > 0) | (p.c[1] > 0), (p.c[0] > 0) & 2


@probe
def binds_a_default_early(p):
    functions = [lambda k, j=j, *more, step=1: k + j * step for j in range(3) if p.c[0] > j]
    return [function(10, step=2) for function in functions]


@probe
def returns_through_a_generator(p):
    def inner():
        yield 1
        return p.c[0] > 0

    def outer():
        yield [(yield from inner())]

    return list(outer())


@probe
def ends_a_while_in_either_way(p):
    j = 0
    while j < 2 and (cost := p.c[j]) > 0:
        j += 1
        if cost < 5:
            break
    else:
        return j, 0 <= j < 2 != p.c[0]
    return None


class Base:
    def size(self, k):
        return k + 1


class Heir(Base):
    def size(self, k):
        if k > 0 and super().size(k) > 7:
            return sum(j for j in range(3) if k > j)
        return 0


@probe
def asks_its_base(p):
    return Heir().size(p.c[0]), Heir().size(p.c[1])


@probe
def defines_a_class(p):
    @dataclass
    class Local:
        k: int = 2
        twice = k and k * 2

        def is_below(self, cost):
            return self.k < cost

    return [Local().is_below(k) for k in p.c], Local.twice


@probe
def decorates_with_a_change(p):
    seen = []
    if p.c[0] < 0:

        @seen.append
        def _():
            pass

    return len(seen)


@probe
def sets_a_variable_in_one_branch(p):
    if p.c[0] > 0:
        found = None if p.c[1] > 0 else 3
    return p.c[0] > 0 and found


@probe
def asks_a_number_or_none(p):
    first = None if p.c[0] > 0 else 1
    second = None if p.c[1] > 0 else 1
    return first is None, first is not None, first == second, None is first


@pytest.mark.parametrize("is_listed", [False, True])
@pytest.mark.parametrize("function", PROBES)
def test_the_real_value_is_found(function, is_listed):
    real = function(NEEDLE)

    def false(p):
        return (is_listed and p.m < 0) or p.n != 2 or function(p) != real or p.c != (4711, 0)

    assert witness_size(false, SMALL)[0] == 2


def test_a_truth_that_counts_its_readers_proves_nothing():
    def looks():
        watched = Watched()
        return ((watched and 1) or 2), watched.looks

    real = looks()
    prover, _ = bare_proof(lambda p: looks() != real or p.c[0] != 4711, SMALL)
    assert decided_sizes(prover) == []


def test_a_defaultdict_from_outside_proves_nothing():
    seen = defaultdict(int)

    def false(p):
        any(p.c[j] > seen[j] for j in range(p.n))
        looks = len(seen)
        seen.clear()
        return looks == p.n or p.c[0] != 4711

    prover, _ = bare_proof(false, SMALL)
    assert decided_sizes(prover) == []
