import ast

import pytest

from qspcheck.evidence.phrases import in_words, stored_in_words


def violation(code, *values, truth="false"):
    told = "; ".join(f"`{text}` is {value}" for text, value in zip(values[::2], values[1::2]))
    return f"`{code}` is {truth}: {told}."


PRIME = violation("p.best(p.primes()) == p.optimum()", "p.best(p.primes())", 2, "p.optimum()", 1)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        (PRIME, "cover", "The best prime cover costs 2, but the optimum is 1."),
        (PRIME, "pack", "The best prime pack is worth 2, but the optimum is 1."),
        (
            violation(
                "p.value(x) <= p.value(full)", "p.value(x)", 1, "p.value(full)", 0, "x", "(0, 1)"
            ),
            "cover",
            "The point (0, 1) costs 1, but the point `full` costs only 0.",
        ),
        (
            violation("0 <= p.optimum()", "p.optimum()", "-1/2"),
            "cover",
            "The optimum is -1/2, which is below 0.",
        ),
        (
            violation(
                "3 * p.optimum() <= 4 * p.relaxation().value",
                "3 * p.optimum()",
                6,
                "4 * p.relaxation().value",
                "16/3",
            ),
            "cover",
            "3 times the optimum is 6, but 4 times the relaxation's optimum is only 16/3.",
        ),
        (
            violation("len(p.primes()) < p.n", "len(p.primes())", 2, "p.n", 2),
            "cover",
            "The number of prime covers is 2, and the number of columns is 2, "
            "though the first should be below the second.",
        ),
        (
            violation(
                "saxena_arora(p, start).steps[0].status == 'optimal'",
                "saxena_arora(p, start).steps[0].status",
                "'unbounded'",
            ),
            "cover",
            "The first LP is unbounded, not optimal.",
        ),
        (
            violation("0 < p.c[0] < p.c[1] < 2", "p.c[0]", 1, "p.c[1]", "5/2"),
            "cover",
            "",
        ),
        (
            violation(
                "q.optimum() == p.optimum()", "q.optimum()", 1, "p.optimum()", 1, truth="true"
            ),
            "cover",
            "The optimum of `q` is 1, and the optimum is 1 too.",
        ),
        ("The predicate is false on this instance.", "cover", ""),
        ("`(((` is false.", "cover", ""),
    ],
)
def test_the_words_come_from_what_was_called(text, kind, words):
    assert stored_in_words(text, kind) == words


def test_a_variable_is_told_by_what_it_was_set_to():
    meanings = {"lp": "p.relaxation()", "bound": "lp.value", "a": "b", "b": "a"}
    meanings = {name: ast.parse(code, mode="eval").body for name, code in meanings.items()}
    comparison = ast.parse("bound >= a", mode="eval").body
    words = in_words([(comparison, False)], "cover", {"bound": "1", "a": "2"}, meanings)
    assert words == "The relaxation's optimum is only 1, but `a` is 2."
