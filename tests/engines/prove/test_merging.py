"""Merged code takes no branch for each item, and running ahead in it is never noticed."""

from collections import defaultdict
from itertools import chain, permutations, product
from operator import gt, or_

import pytest
from hypothesis import assume

from qspcheck.engines.prove.budget import Meter, finish
from qspcheck.engines.prove.explorer import Explorer
from qspcheck.evidence.roll import ANY_ROWS
from qspcheck.predicate.judge import BrokenClaim
from qspcheck.problem.constraints import Constraints
from strategies import covering
from tests.claiming import CASES, claims_of, judge_of
from tests.engines.prove.proving import assert_proved, bare_proof, proved, witness_size

LINEAR = covering(D="zero", max_rows=1, max_columns=3)


def paths_on_five_columns(predicate):
    judge = judge_of(predicate, covering(D="zero"))
    explorer, A = Explorer(judge, Meter(10**4)), Constraints("cover", ((1,) * 5,))
    paths = []
    exploring = explorer.explore(A, lambda path, _: paths.append(path))
    assert judge.session(lambda: finish(exploring)).gap is None
    return len(paths)


@pytest.mark.parametrize(
    ("predicate", "paths"),
    [
        (lambda p: min(p.c) <= max(map(abs, p.c)), 2),
        (lambda p: sum(min(0, k) for k in p.c) <= max(p.c[0], p.c[1], 3), 2),
        (lambda p: all(any(a < b or not b for b in p.c if b != 1) for a in p.c), 2),
        (lambda p: any([k > 0 and p.value(x) > k for x in p.primes() for k in p.c]), 2),  # noqa: C419
        (lambda p: min(range(p.n), key=lambda j: p.c[j]) >= 0, 5),
        (lambda p: p.best(x for x in p.solutions() if x[0] or p.value(x) > 3) > 0, 2),
    ],
)
def test_folds_do_not_branch_on_each_item(predicate, paths):
    assert paths_on_five_columns(predicate) == paths


def logs(p):
    seen = []
    any(seen.append(k) or k > 0 for k in p.c)
    return len(seen)


def counts(p):
    count = 0

    def counted(k):
        nonlocal count
        count += 1
        return k

    any(counted(k) > 0 for k in p.c)
    return count


def stores(p):
    seen = [0] * p.n

    def marked(j):
        seen[j] = 1
        return p.c[j]

    any(marked(j) > 0 for j in range(p.n))
    return sum(seen)


def extends(p):
    def noted(seen, k):
        seen += [k]
        return k

    seen = []
    any(noted(seen, k) > 0 for k in p.c)
    return len(seen)


def uses_up_a_generator(p):
    costs = (k for k in p.c)
    any(k > 0 for k in costs)
    return p.n - len(list(costs))


def uses_up_a_zip(p):
    pairs = [zip(p.c, p.c)]
    any(a > 0 for a, _ in pairs[0])
    return p.n - len(list(pairs[0]))


def maps_a_change(p):
    seen = []
    any(k > 0 for k, _ in zip(p.c, map(seen.append, p.c)))
    return len(seen)


def reads_a_defaultdict(p):
    seen = defaultdict(int)
    any(p.c[j] > seen[j] for j in range(p.n))
    return len(seen)


def assigns_in_passing(p):
    any(p.c[last := j] > 0 for j in range(p.n))
    return last + 1


@pytest.mark.parametrize(
    "looked_at",
    [
        logs,
        counts,
        stores,
        extends,
        uses_up_a_generator,
        uses_up_a_zip,
        maps_a_change,
        reads_a_defaultdict,
        assigns_in_passing,
    ],
)
def test_a_short_circuit_that_can_be_seen_is_kept(looked_at):
    assert witness_size(lambda p: looked_at(p) == p.n or p.c[0] != 4711, LINEAR) == (2, 1)


def flips(n):
    """Yields one list, which is changed and changed back."""
    y = [1] * n
    for j in range(n):
        y[j] = 0
        yield y
        y[j] = 1


def fills_and_empties():
    y = [1]
    yield y
    y.clear()


def then_a_new_list():
    y = [0]
    yield y
    yield [1]
    y[0] = 2


@pytest.mark.parametrize(
    "is_true",
    [
        lambda p: p.best(y for y in flips(p.n)) == 0,
        lambda p: p.best(map(list.copy, flips(p.n))) == 0,
        lambda p: p.best([y for y in flips(p.n)]) == p.c[0],  # noqa: C416
        lambda p: not any([y for y in fills_and_empties()]),  # noqa: C416, C419
        lambda p: min(y for y in then_a_new_list()) == min(then_a_new_list()) == [2],
    ],
)
def test_an_item_that_changes_is_read_when_python_would_read_it(is_true):
    one_column = covering(D="zero", max_rows=1, max_columns=1)
    assert witness_size(lambda p: not is_true(p) or p.c[0] != 4711, one_column) == (1, 1)


def premise_after_a_failure(p):
    return all(assume(k != 2) and k != 4711 for k in p.c) or p.c[-1] != 2


@pytest.mark.parametrize(
    "true",
    [
        lambda p: all(k == 0 or k / k == 1 for k in p.c),
        lambda p: any(j == 1 or p.c[0] != p.c[0] + 1 or p.c[9] for j in range(2)),
        lambda p: min((k for k in p.c if k > 0), default=1) > 0,
        lambda p: max(p.c) <= 0 or min(j for j in range(p.n) if p.c[j] > 0) in range(p.n),
        lambda p: p.c[min(range(p.n), key=lambda j: p.c[j])] == min(p.c),
        lambda p: max((k, j) for j, k in enumerate(p.c))[0] == max(p.c),
        lambda p: min(p.c) <= 0 or max(1 / k for k in p.c) == 1 / min(p.c),
        lambda p, all=any: all(k == p.c[0] for k in p.c),
        lambda p: (len(set(p.c)) == 1) == (min(p.c) == max(p.c)),
        lambda p: len({abs(k) for k in (*p.c, 3)}) > 1 or p.c[0] in (3, -3),
        lambda p, set=list: len(set(p.c)) == p.n,
    ],
)
def test_true_claims_are_proved(true):
    assert_proved(true, LINEAR)


@pytest.mark.parametrize(
    ("false", "columns"),
    [
        (premise_after_a_failure, 2),
        (
            lambda p: (
                min(range(p.n), key=lambda j: p.c[j]) == p.n - 1
                or (len({0, 1}) and p.c[0] != p.c[-1])
            ),
            2,
        ),
        (lambda p: max(range(p.n), key=lambda j: p.c[j]) == p.n - 1 or p.c[0] != p.c[-1], 2),
        (lambda p: all(k != 4711 for k in p.c if k > 4710), 1),
        (lambda p: any(k < 4711 or k > 4711 for k in p.c), 1),
        (lambda p: not any(a == 1 and b == 2 for a in p.c for b in p.c), 2),
        (lambda p: len(set(chain(p.c, [4711]))) > 1, 1),
        (lambda p, min=max: min(k for k in p.c) <= p.c[0], 2),
    ],
)
def test_false_claims_are_refuted(false, columns):
    assert witness_size(false, LINEAR) == (columns, 1)


STYLES = claims_of(CASES / "styles.py")
# It needs the order of the values.
LISTED = {"with_a_sorted_list"}


@pytest.mark.parametrize("name", sorted(STYLES.keys() - LISTED))
def test_the_style_does_not_decide_whether_A_may_be_unknown(name):
    domain = covering(c="nonnegative", D="zero", max_rows=1, max_columns=4)
    assert proved(STYLES[name].predicate, domain, effort="default").any_rows == 4


def with_and(p):
    holds = True
    for x in p.solutions():
        holds &= p.value(x) >= p.optimum()
    return holds


def with_raise(p):
    for x in p.solutions():
        if p.value(x) < p.optimum():
            raise AssertionError(f"{x} is better")
    return True


def with_while(p):
    for x in p.solutions():
        total = j = 0
        while j < p.n:
            total, j = total + p.c[j] * x[j], j + 1
        assert total >= p.optimum()


def with_look_ups(p):
    values = {x: p.value(x) for x in p.solutions()}
    return min(values[x] for x in p.primes()) == min(values.values())


def optima(p):
    return {x for x in p.solutions() if p.value(x) == p.optimum()}


@pytest.mark.parametrize(
    "true",
    [
        with_and,
        with_raise,
        with_while,
        with_look_ups,
        lambda p: next((x for x in p.primes() if p.value(x) == p.optimum()), None) is not None,
        lambda p: any(filter(lambda x: p.value(x) == p.optimum(), p.primes())),
        lambda p: all(any(map(gt, x, y)) for x, y in permutations(p.primes(), 2)),
        lambda p: all(tuple(map(or_, *k)) in p.solutions() for k in product(p.primes(), repeat=2)),
        lambda p: bool(optima(p) & set(p.primes())),
        lambda p: not (optima(p) | set(p.primes())) - set(p.solutions()),
    ],
)
def test_further_styles_leave_A_unknown(true):
    domain = covering(c="nonnegative", D="zero", max_rows=1, max_columns=3)
    assert (3, ANY_ROWS) in bare_proof(true, domain)[0].proof.with_unknown_A


def test_a_loop_that_cycles_on_an_impossible_path_is_ended():
    made = claims_of(CASES / "wrong_verdicts.py")["descent_solves_linear_problems"]
    assert_proved(made.predicate, made.domain)


def test_a_helper_is_no_premise_by_its_name():
    made = claims_of(CASES / "wrong_verdicts.py")["dropped_truth_value"]
    with pytest.raises(BrokenClaim):
        bare_proof(made.predicate, made.domain)


def test_a_merged_premise_is_seen_to_be_met():
    def rare(p):
        if p.c[0] == 4711:
            assert p.optimum() <= 4711

    assert_proved(rare, covering(c="nonnegative", D="zero", max_rows=1, max_columns=1))


def test_a_variable_may_stand_only_in_the_message_of_an_assert():
    reason = "no column"

    def true(p):
        assert p.n > 0, reason

    assert_proved(true, LINEAR)


NAMES = {"low", "high"}


def passes_on(items):
    yield from items


def extended(items):
    made = [0]
    made += items
    return made


def unpacks_a_part(items):
    for _, (first, *_) in enumerate([items]):
        return first


def unpacks_and_keeps(items):
    first, _ = _ = items
    return first


@pytest.mark.parametrize(
    ("true", "is_proved"),
    [
        (lambda p: [k for k in NAMES][0] != "", False),  # noqa: C416, RUF015
        (lambda p: min(NAMES, key=lambda k: p.n) != "", False),
        (lambda p: sorted(NAMES, key=lambda k: 0)[0] != "", False),
        (lambda p: {*NAMES}.pop() != "", False),
        (lambda p: NAMES.copy().pop() != "", False),
        (lambda p: tuple(NAMES) != (), False),
        (lambda p: [k for k in {"low", "high"}] != [], False),  # noqa: C416
        (lambda p: list(passes_on(NAMES)) != [], False),
        (lambda p: extended(NAMES) != [], False),
        (lambda p: unpacks_a_part(NAMES) != "", False),
        (lambda p: unpacks_and_keeps(NAMES) != "", False),
        (lambda p: sorted(first for first, _ in [NAMES]) != [], False),
        (lambda p: unpacks_a_part({2, 1}) == unpacks_and_keeps({2, 1}) == 1, True),
        (lambda p: sorted(NAMES | {"x"})[0] == "high" and len(NAMES) == 2 and "low" in NAMES, True),
        (lambda p: next(iter({3, 1, 2})) == 1, True),
    ],
)
def test_no_proof_rests_on_an_order_that_the_hash_seed_decides(true, is_proved):
    assert bool(proved(true, LINEAR)) == is_proved
