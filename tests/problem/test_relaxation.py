import random

import numpy as np
import pytest

from qspcheck import Instance
from qspcheck.errors import NotConvexError
from qspcheck.problem.pivoting import solve_lcp
from tests.support import KINDS, inner, meets, naive_value, naive_vertices, random_instances


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_cvxpy(kind):
    import cvxpy as cp

    sign = 1 if kind == "cover" else -1
    for p in random_instances(60, kind, convex=True):
        x = cp.Variable(p.n, nonneg=True)
        A, c, D = (np.array(part, dtype=float) for part in (p.A, p.c, p.D))
        side = {"cover": A @ x >= 1, "pack": A @ x <= 1, "partition": A @ x == 1}[kind]
        objective = sign * c @ x + cp.quad_form(x, cp.psd_wrap(sign * D))
        problem = cp.Problem(cp.Minimize(objective), [side])
        problem.solve(solver=cp.CLARABEL)
        relaxed = p.relaxation()
        if relaxed.status == "infeasible":
            # Such a problem may have a ray too, and the solver may name either.
            assert problem.status.startswith(("infeasible", "unbounded"))
        else:
            assert relaxed.status == problem.status
        if relaxed.status == "optimal":
            assert float(relaxed.value) == pytest.approx(sign * problem.value, abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_each_answer_has_its_proof(kind):
    sign, statuses = 1 if kind == "cover" else -1, set()
    for p in random_instances(700, kind, convex=True, seed=1):
        relaxed = p.relaxation()
        statuses.add(relaxed.status)
        if relaxed.status == "optimal":
            g, y = p.gradient(relaxed.x), relaxed.multipliers
            assert meets(kind, p.A, relaxed.x)
            assert relaxed.value == naive_value(p, relaxed.x)
            assert sum(y) == inner(g, relaxed.x)
            assert all(sign * (g[j] - inner(a, y)) >= 0 for j, a in enumerate(zip(*p.A)))
            assert kind == "partition" or min(y) >= 0
        elif relaxed.status == "unbounded":
            assert min(relaxed.ray) >= 0 > sign * inner(p.c, relaxed.ray)
            assert not any(inner(row, relaxed.ray) for row in p.D)
            assert kind == "cover" or not any(inner(row, relaxed.ray) for row in p.A)
            assert p.n > 3 or naive_vertices(kind, p.A)
        else:
            assert p.n > 3 or not naive_vertices(kind, p.A)
    assert statuses == {"optimal", "unbounded"} | (set() if kind == "pack" else {"infeasible"})


def test_lemke_survives_heavy_degeneracy():
    rng = random.Random(3)
    for _ in range(1500):
        n = rng.randint(2, 6)
        K = np.array([[rng.randint(-1, 1) for _ in range(n)] for _ in range(n)])
        M = (K - K.T + np.outer(K[0], K[0])).tolist()
        # Feasible by construction, so a PSD problem has a solution.
        z = [rng.randint(0, 1) for _ in range(n)]
        q = [(rng.random() < 0.2) - inner(row, z) for row in M]
        z, denominator = solve_lcp(M, q)
        w = [denominator * constant + inner(row, z) for constant, row in zip(q, M)]
        assert denominator > 0 == inner(w, z) <= min(w + z)


def test_only_the_symmetric_part_of_d_matters():
    assert Instance("cover", [[1, 1]], [0, 0], [[2, 5], [-5, 2]]).relaxation().value == 1


@pytest.mark.parametrize(("kind", "d"), [("cover", -1), ("pack", 1), ("partition", 1)])
def test_a_relaxation_that_is_not_convex_is_refused(kind, d):
    with pytest.raises(NotConvexError, match=f"not convex.*{'psd' if d < 0 else 'nsd'}"):
        Instance(kind, [[1]], [0], [[d]]).relaxation()


def test_an_unbounded_linear_relaxation_has_no_value():
    relaxed = Instance("cover", [[1]], [-1], [[0]]).relaxation()
    assert (relaxed.status, relaxed.value, relaxed.x) == ("unbounded", None, None)
