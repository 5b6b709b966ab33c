import random
from itertools import permutations

from qspcheck.domain.structured import structured
from qspcheck.problem.neighbours import shuffled
from qspcheck.problem.orders import canonical_form
from tests.support import random_matrix


def orbit_name(A):
    return min(tuple(sorted(zip(*columns))) for columns in permutations(zip(*A)))


def test_the_form_is_an_order_of_the_matrix_and_the_same_for_all_orders():
    rng = random.Random(0)
    for _ in range(300):
        A = tuple(map(tuple, random_matrix(rng, rng.randint(1, 5), rng.randint(1, 7))))
        assert orbit_name(canonical_form(A)) == orbit_name(A)
        assert canonical_form(shuffled(A, rng)) == canonical_form(A)


def test_matrices_that_refinement_cannot_split_have_one_form():
    rng = random.Random(0)
    for A in structured(7) + structured(8)[::4]:
        assert canonical_form(shuffled(A, rng)) == A
