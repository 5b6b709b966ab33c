"""An instance as a model in the LP format of CPLEX, which Gurobi and SCIP read too."""

from collections.abc import Iterable
from itertools import combinations_with_replacement
from textwrap import wrap

from qspcheck.problem.constraints import RELATION
from qspcheck.problem.instance import Instance, costs_of
from qspcheck.problem.numbers import numeral, to_integers, written


def _terms(terms: Iterable[tuple[int, str]]) -> list[str]:
    return [f"{'-' if a < 0 else '+'}~{numeral(abs(a))}~{name}" for a, name in terms]


def _lines(words: list[str]) -> list[str]:
    """Readers limit a line's length. A term, joined by tildes here, is never split."""
    lines = wrap(" ".join(words), 78, break_long_words=False, break_on_hyphens=False)
    return [" " + line.replace("~", " ") for line in lines]


def model(remarks: str, p: Instance) -> str:
    c, Q, scale = costs_of(p)
    x = [f"x{j + 1}" for j in range(p.n)]
    # The format halves what is in brackets.
    products = [
        (Q[j][j], f"{x[j]}^2") if i == j else (2 * Q[i][j], f"{x[i]}~*~{x[j]}")
        for i, j in combinations_with_replacement(range(p.n), 2)
        if Q[i][j]
    ]
    quadratic = ["+~[", *_terms(products), "]~/~2"] if products else []
    notes = [*remarks.splitlines(), f"Its 0-1 optimum is {written(p.optimum())}."]
    if scale != 1:
        notes.append(
            f"The format has no fractions, so the objective here is {written(scale)} times ours."
        )
    lines = [f"\\ {note.encode('ascii', 'backslashreplace').decode()}" for note in notes]
    lines += ["Minimize" if p.kind == "cover" else "Maximize"]
    lines += [*_lines(["obj:", *_terms(zip(c, x)), *quadratic]), "Subject To"]
    for i, (row, bound) in enumerate(zip(p.A, p.b), 1):
        *weights, b = to_integers([*row, bound])[0]
        used = _terms(term for term in zip(weights, x) if term[0])
        lines += _lines([f"row{i}:", *used, f"{RELATION[p.kind]}~{numeral(b)}"])
    return "\n".join([*lines, "Binary", *_lines(x), "End\n"])
