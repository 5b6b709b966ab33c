"""The unknown arguments of a function on one path, and the case that a model makes of them."""

from itertools import chain
from typing import Any

from qspcheck.engines.prove.logic.families import Families
from qspcheck.engines.prove.logic.forms import (
    ONE,
    Form,
    Model,
    constant,
    is_constant,
)
from qspcheck.engines.prove.logic.formulas import comparison
from qspcheck.engines.prove.logic.systems import System
from qspcheck.engines.prove.symbolic.convex import in_region
from qspcheck.engines.prove.symbolic.instance import SymbolicInstance
from qspcheck.engines.prove.symbolic.matrix import KnownMatrix, Matrix, UnknownMatrix
from qspcheck.engines.prove.symbolic.parametric import ParametricMatrix
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import numbers
from qspcheck.problem.constraints import Constraints
from qspcheck.problem.instance import Case
from qspcheck.problem.variables import Variable

# Known constraints, some with unknown weights or b, or all of one width.
Scope = Constraints | System | Families

_MAX_LISTED_VALUES = 64


def _matrix_on(path: Path, scope: Scope) -> Matrix:
    if isinstance(scope, Constraints):
        return KnownMatrix(scope, path.reads, path.unknowns.is_weighted)
    if isinstance(scope, Families):
        return UnknownMatrix(scope, path)
    path.add_facts(scope.conditions)
    if scope.least is None:
        path.reads.add("A")
    if not all(map(is_constant, chain(*scope.A))):
        path.weights = frozenset(chain(*chain(*scope.A, scope.b))) - {ONE}
    return ParametricMatrix(path, scope, path.reads)


def whole_values(variable: Variable) -> range:
    """Those of each of its entries, if they are few."""
    if not variable.integer or variable.low is None or variable.high is None:
        return range(0)
    low, high = int(variable.low), int(variable.high)
    return range(low, high + 1) if high - low < _MAX_LISTED_VALUES else range(0)


def _listed(path: Path, form: Form, values: range) -> Form:
    """Branch on which of them it has."""
    k = path.choose(len(values), lambda k: comparison(form, "=", constant(values[k])))
    return constant(values[k])


def arguments_on(path: Path, scope: Scope) -> tuple[Any, ...]:
    unknowns, matrix = path.unknowns, _matrix_on(path, scope)
    arguments = [SymbolicInstance(path, matrix, unknowns.objective)]
    # The length of a vector tells the number of rows, and no more than that.
    blocks = unknowns.blocks(matrix.m() if unknowns.has_rows else 0)[2:]
    path.add_facts([bound for _, bounds in blocks for bound in bounds])
    if unknowns.start and isinstance(scope, System):
        path.reads.add("region")
        path.add_facts([scope.is_met_by(unknowns.start)])
    elif unknowns.start:
        constraints = matrix.read("region")
        path.add_facts(in_region(path, constraints, unknowns.start))
        path.region(constraints).points.append(unknowns.start)
    for variable, (forms, _) in zip(unknowns.variables, blocks):
        if path.lists_wholes and (values := whole_values(variable)):
            forms = [_listed(path, form, values) for form in forms]
        if len(variable.axes) < 2:
            path.points += [name for form in forms for name in form if name]
        arguments.append(variable.shaped(numbers(path, forms), scope.n))
    return tuple(arguments)


def case_at(path: Path, scope: Scope, model: Model) -> Case:
    constraints = scope if isinstance(scope, Constraints) else scope.matrix(model)
    return path.unknowns.case(constraints, model)
