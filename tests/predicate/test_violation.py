import functools

import numpy as np
import pytest
from hypothesis import assume

from qspcheck import Case, Instance, check, claim, is_psd, saxena_arora
from strategies import covering
from tests.claiming import witness_of

P = Instance("cover", [[1, 1]], [1, "5/2"], [[0, 0], [0, 0]])


def helper(p, bound):
    return p.optimum() > bound


def asserts(p):
    for x in p.solutions():
        assert p.value(x) < 3


def through_a_helper(p):
    return helper(p, 7)


def chained(p):
    return 0 < p.c[0] < p.c[1] < 2


def only_premises(p):
    assume(p.n == 2)
    return not p.solutions()


def convex(p):
    return is_psd([[1 if i == j else p.c[1] for j in range(2)] for i in range(2)])


def convex_as_a_premise(p):
    is_dear = p.c[0] > 1
    assume(is_psd(p.D))
    return is_dear


def closure(limit=2):
    def inner(p):
        return all(p.value(x) <= limit for x in p.primes())

    return inner


@pytest.mark.parametrize(
    ("predicate", "text"),
    [
        (asserts, "`p.value(x) < 3` is false: `p.value(x)` is 7/2; `x` is (1, 1)."),
        (through_a_helper, "`helper(p, 7)` is false."),
        (chained, "`0 < p.c[0] < p.c[1] < 2` is false: `p.c[0]` is 1; `p.c[1]` is 5/2."),
        (
            closure(),
            "`p.value(x) <= limit` is false: `p.value(x)` is 5/2; `limit` is 2; `x` is (0, 1).",
        ),
        (convex, "The matrix ((1, 5/2), (5/2, 1)) is not PSD: at (-5, 2) its form is -21."),
        (convex_as_a_premise, "`p.c[0] > 1` is false: `p.c[0]` is 1."),
        (lambda p: not is_psd(np.array(p.D)), "The matrix ((0, 0), (0, 0)) is PSD."),
        (lambda p: not is_psd(p.D), "The matrix ((0, 0), (0, 0)) is PSD."),
        (only_premises, "`p.solutions()` is ((0, 1), (1, 0), (1, 1))."),
        (eval("lambda p: False"), "The predicate is false on this instance."),
    ],
)
def test_names_the_numbers_that_should_have_agreed(predicate, text):
    assert witness_of(predicate, covering(), Case(P)).violation == text


def optima(p):
    return {x for x in p.solutions() if p.value(x) == p.optimum()}


def dearest(p):
    return list(max(p.solutions(), key=p.value))


def insists(p, k):
    assert k < 2 or insists(p, k - 1) > k
    return k


def refuses(p):
    for x in p.solutions():  # noqa: SIM110
        if p.n > 7 or p.value(x) > 3:
            return False
    return True


def changes_a_variable(p):
    bound, x = p.optimum(), dearest(p)
    bound += 1
    return p.value(x) <= bound


@pytest.mark.parametrize(
    ("predicate", "text", "words"),
    [
        (
            lambda p: bool(optima(p) & optima(p.replace(c=[1, 0]))),
            "`optima(p) & optima(p.replace(c=[1, 0]))` is empty: `optima(p)` is {(1, 0)}; "
            "`optima(p.replace(c=[1, 0]))` is {(0, 1)}.",
            None,
        ),
        (
            lambda p: p.value(dearest(p)) == p.optimum(),
            "`dearest(p)` is (1, 1).",
            "The point (1, 1) of `dearest(p)` costs 7/2, but the optimum is 1.",
        ),
        (
            changes_a_variable,
            "`x` is (1, 1).",
            "The point (1, 1) costs 7/2, but `bound` is only 2.",
        ),
        (
            refuses,
            "is true: `p.value(x)` is 7/2; `x` is (1, 1).",
            "The point (1, 1) costs 7/2, which is above 3.",
        ),
        (
            lambda p: list(np.array(p.A).sum(axis=0)) == [1, 2],
            "axis=0))` is (1, 1); `[1, 2]` is (1, 2).",
            "`list(np.array(p.A).sum(axis=0))` is (1, 1), not (1, 2).",
        ),
        (lambda p: 0 < p.c[0] < p.c[1] < 2, "is 5/2.", "`p.c[1]` is 5/2, which is not below 2."),
        (
            lambda p: all([p.value(x) != 1 for x in p.solutions()]),  # noqa: C419
            "`x` is (1, 0).",
            "The point (1, 0) costs 1.",
        ),
        (
            lambda p: any(k < 0 for k in p.c) or p.n == 3,
            "in p.c))` is false. `p.n == 3` is false: `p.n` is 2.",
            None,
        ),
        (
            lambda p: (np.array(p.A)[:, :] @ dearest(p) <= 1).all(),
            "@ dearest(p)` is (2); `dearest(p)` is (1, 1).",
            None,
        ),
        (
            lambda p: insists(p, 2) > 0,
            "`insists(p, k - 1)` is 1; `k` is 2.",
            "`k` is 2, which is not below 2. `insists(p, k - 1)` is only 1, but `k` is 2.",
        ),
    ],
)
def test_the_parts_are_those_of_what_was_returned_or_asserted(predicate, text, words):
    witness = witness_of(predicate, covering(), Case(P))
    assert witness.violation.endswith(text) and witness.words == words


def test_a_decorator_or_a_parameter_does_not_hide_the_claims_own_expression():
    def logged(function):
        @functools.wraps(function)
        def wrapper(*given, **named):
            return function(*given, **named)

        return wrapper

    @claim(covering(c="unit", D="zero", max_rows=1, max_columns=1))
    @pytest.mark.parametrize("k", [4])
    @logged
    def dear(p, k):
        return (least := p.optimum()) >= max(*[k, least], key=abs)

    [result] = check(dear, effort="quick").values()
    assert result.violation.startswith(
        "`(least := p.optimum()) >= max(*[k, least], key=abs)` is false"
    )


def test_a_run_from_the_predicates_own_start_is_certified():
    witness = witness_of(lambda p: saxena_arora(p, (1, 1)).x == (0, 1), covering(), Case(P))
    assert [run["start"] for run in witness.certificate["runs"]] == [[1, 1]]


def test_variables_are_told_in_an_order_that_is_the_same_on_every_python():
    def with_cells(p):
        z, a = 7, 5
        return all(k + z - z > p.optimum() for k in (a - 5,))

    text = witness_of(with_cells, covering(), Case(P)).violation
    assert text.endswith("`k` is 0; `z` is 7; `a` is 5.")
