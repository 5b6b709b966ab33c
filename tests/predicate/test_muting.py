"""A print or a breakpoint is silent in the search, and changes neither a proof nor a grade."""

import io
import math
import pdb
import pprint
import sys

import numpy as np
import pytest
from hypothesis import note

from strategies import covering
from tests.claiming import verdict_of

SMALL = covering(c="nonnegative", D="zero", max_rows=2, max_columns=2)
say = print


def plain(p):
    return p.optimum() >= 0


def talks(p):
    best = p.optimum()
    print(f"{best:.2f} of {p.c!r}", "%s" % best, "{}".format(best), sep="|")  # noqa: UP031, UP032
    print("costs " + str(p.c), ", ".join(map(str, p.c)), [round(k, 2) for k in p.c], *p.c)
    print(" ".join(f"{k}" for k in p.c), float(best), file=sys.stderr, flush=True)
    say(repr(best))
    note(f"{best}")
    pprint.pprint(p.c)
    return best >= 0


def pauses(p):
    breakpoint()
    pdb.set_trace()
    return (breakpoint() or print(p.n)) is None and p.optimum() >= 0


def talks_beside_a_root(p):
    print(p.c, file=sys.stderr)
    return math.sqrt(4) * p.optimum() >= 0


def talks_beside_numpy(p):
    pdb.set_trace()
    pprint.pprint(p.c)
    return np.array(p.c).sum() >= 0


@pytest.mark.parametrize("predicate", [talks, pauses, talks_beside_a_root, talks_beside_numpy])
def test_the_proof_and_the_grade_are_those_of_a_silent_claim(predicate, capsys):
    verdict, silent = (verdict_of(k, SMALL, examples=20) for k in (predicate, plain))
    assert (verdict.verdict, verdict.exact) == ("holds", True)
    assert verdict.proof.size == silent.proof.size == (2, 2)
    assert capsys.readouterr() == ("", "")


def pops(p):
    stack = [True, False]
    print(f"{stack.pop()}")
    return stack[-1]


def runs_out(p):
    first, second, third = iter([False]), iter([False]), iter([False])
    print(*first, "".join(map(str, second)), " ".join(f"{k}" for k in third))
    return all([*first, *second, *third])


def binds(p):
    found = False
    print("found: " + str(found := True))
    return found


def writes(p):
    file = io.StringIO()
    print(p.n, file=file)
    pprint.pprint(p.n, file)
    return file.getvalue() == f"{p.n}\n" * 2


def hides_the_name(p):
    seen = []
    print = seen.append
    print(f"{p.n}")
    return seen == [str(p.n)]


@pytest.mark.parametrize("predicate", [pops, runs_out, binds, writes, hides_the_name])
def test_all_that_a_print_changes_is_still_changed(predicate):
    assert verdict_of(predicate, SMALL, ["sweep"], examples=5).verdict == "holds"


def test_an_error_inside_a_print_is_still_an_error():
    def overreaches(p):
        print(f"{p.c[5]}")
        return True

    assert "IndexError" in verdict_of(overreaches, SMALL, ["sweep"], examples=5).error
