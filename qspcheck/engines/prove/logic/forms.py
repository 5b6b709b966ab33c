"""Polynomials in named unknowns, here called forms.

An unknown's name says what it ranges over, so a condition means the same wherever it is met. One
that begins with a capital is never negative, one that begins with "i" or "I" is whole, and one
that begins with "?" is yes or no.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import lcm, prod

from qspcheck.problem.numbers import Matrix, Number, Vector, plain

# The weight of each monomial, none of them zero. A monomial is its factors' names, sorted and
# joined by "*", which is also a name in SMT-LIB. The constant term is under ONE.
Form = dict[str, Number]
Forms = Sequence[Form]
Frozen = tuple[tuple[tuple[str, Number], ...], ...]
Model = dict[str, Number]
ONE = ""
ZERO: Form = {}
UNIT: Form = {ONE: 1}


def constant(number: Number) -> Form:
    return {ONE: number} if number else {}


def constants(numbers: Iterable[Number]) -> list[Form]:
    return list(map(constant, numbers))


def frozen(forms: Forms) -> Frozen:
    """As a key."""
    return tuple([tuple(form.items()) for form in forms])


def is_constant(form: Form) -> bool:
    return len(form) == (ONE in form)


@lru_cache(maxsize=2**14)
def factors(monomial: str) -> tuple[str, ...]:
    return tuple(monomial.split("*")) if monomial else ()


@lru_cache(maxsize=2**14)
def is_nonnegative(monomial: str) -> bool:
    signed = [name for name in factors(monomial) if not name[0].isupper()]
    return signed[::2] == signed[1::2]


def is_flag(name: str) -> bool:
    return name[0] == "?"


def is_whole(monomial: str) -> bool:
    return all(name[0] in "iI" for name in factors(monomial))


@lru_cache(maxsize=2**14)
def monomial_product(left: str, right: str) -> str:
    return "*".join(sorted(factors(left) + factors(right)))


def combine(terms: Iterable[tuple[Number, Form]]) -> Form:
    """The sum of factor * form."""
    total: Form = {}
    for factor, form in terms:
        if factor:
            for name, weight in form.items():
                term = factor * weight
                total[name] = total[name] + term if name in total else term
    return {name: weight for name, weight in total.items() if weight}


def integral(forms: Forms) -> tuple[list[Form], int]:
    """A multiple with whole weights, which add much faster than Fractions; and the factor."""
    scale = lcm(*[weight.denominator for form in forms for weight in form.values()])
    return [
        {name: k.numerator * (scale // k.denominator) for name, k in form.items()} for form in forms
    ], scale


def plus(left: Form, right: Form, sign: int = 1) -> Form:
    total = dict(left)
    for name, weight in right.items():
        if name not in total:
            total[name] = weight if sign > 0 else -weight
        elif weight := total[name] + weight if sign > 0 else total[name] - weight:
            total[name] = weight
        else:
            del total[name]
    return total


def minus(left: Form, right: Form) -> Form:
    return plus(left, right, -1)


def scaled(factor: Number, form: Form) -> Form:
    if factor == 1:
        return form
    return {name: factor * weight for name, weight in form.items()} if factor else {}


def product(left: Form, right: Form) -> Form:
    if is_constant(left):
        return scaled(left.get(ONE, 0), right)
    if is_constant(right):
        return scaled(right.get(ONE, 0), left)
    return inner([left], [right])


def inner(u: Forms, v: Forms) -> Form:
    return combine(
        (factor, {monomial_product(name, other): weight for other, weight in right.items()})
        for left, right in zip(u, v)
        for name, factor in left.items()
    )


def _leading(form: Form) -> str:
    return max(form, key=lambda monomial: (len(factors(monomial)), factors(monomial)))


def exact_quotient(form: Form, divisor: Form) -> Form | None:
    """None unless the divisor, which must not be zero, leaves no remainder."""
    if is_constant(divisor):
        return {name: plain(Fraction(weight) / divisor[ONE]) for name, weight in form.items()}
    lead, quotient = _leading(divisor), dict[str, Number]()
    while form:
        rest = list(factors(top := _leading(form)))
        for factor in factors(lead):
            if factor not in rest:
                return None
            rest.remove(factor)
        term = {"*".join(rest): plain(Fraction(form[top]) / divisor[lead])}
        quotient, form = plus(quotient, term), minus(form, product(term, divisor))
    return quotient


def evaluate(form: Form, model: Mapping[str, Number]) -> Number:
    """Unknowns that the model leaves out are zero. It may give a product a value of its own."""
    total: Number = 0
    for name, weight in form.items():
        value = model[name] if name in model else prod([model.get(k, 0) for k in factors(name)])
        if value:
            total += weight * value
    return plain(total)


def vector_at(forms: Forms, model: Mapping[str, Number]) -> Vector:
    return tuple([evaluate(form, model) for form in forms])


def matrix_at(rows: Sequence[Forms], model: Mapping[str, Number]) -> Matrix:
    return tuple([vector_at(row, model) for row in rows])
