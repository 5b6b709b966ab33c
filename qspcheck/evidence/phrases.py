"""The field's words for sizes, for a predicate's expressions, and for a comparison that failed.

They only explain, so they may go by how the code is spelt: "the optimum" for `p.optimum()`.
"""

import ast
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

_OPERATORS = {ast.Add: "plus", ast.Sub: "minus", ast.Mult: "times", ast.Div: "over"}
_WHOLE = {
    "start": "the start",
    "p.n": "the number of columns",
    "p.m": "the number of rows",
    "p.c": "the entries of c",
}
_OF_AN_INSTANCE = {
    ".optimum()": "the optimum",
    ".solutions()": "the {}s",
    ".primes()": "the prime {}s",
    ".vertices()": "the vertices",
    ".relaxation().value": "the relaxation's optimum",
    ".relaxation().x": "the relaxation's optimal point",
    ".relaxation().status": "the relaxation",
    ".relaxation().multipliers": "the relaxation's dual solution",
}
_OF_A_RUN = {
    ".x": "the algorithm's answer",
    ".relaxed": "the point at which Step 4 stops",
    ".iterates[-1]": "the point at which Step 4 stops",
    ".iterates": "the algorithm's iterates",
    ".ended": "the algorithm's ending",
    ".steps": "the algorithm's LPs",
    ".cuts": "Step 6's cuts",
    ".steps[0].status": "the first LP",
    ".steps[0].x": "the first LP's solution",
    ".steps[0].gradient": "the first LP's objective",
    ".steps[1].status": "the second LP",
    ".steps[1].x": "the second LP's solution",
    ".steps[1].gradient": "the second LP's objective",
    ".steps[2].status": "the third LP",
    ".steps[2].x": "the third LP's solution",
    ".steps[2].gradient": "the third LP's objective",
    ".steps[-1].status": "the last LP",
    ".steps[-1].x": "the last LP's solution",
    ".steps[-1].gradient": "the last LP's objective",
}
_OF_MANY = {
    "len": "the number of",
    "sum": "the sum of",
    "min": "the least of",
    "max": "the greatest of",
}
# How the left side stands to the right one when the comparison is false, and the right to the left.
_FAILURES: dict[object, tuple[str, str]] = {
    ast.Eq: ("not", "not"),
    ast.Lt: ("not below", "not above"),
    ast.LtE: ("above", "below"),
    ast.Gt: ("not above", "not below"),
    ast.GtE: ("below", "above"),
    ast.In: ("not among", ""),
    ast.NotIn: ("among", ""),
}
_OPPOSITES: dict[object, object] = {
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.NotEq: ast.Eq,
}
_STORED = re.compile(r"`(.+?)` is (false|true): (.*)\.", re.DOTALL)
_STORED_VALUE = re.compile(r"`([^`]+)` is (.*?)(?=; `|$)", re.DOTALL)


def counted(count: int, noun: str, plural: str = "") -> str:
    """As in "1 row" and "1,000 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def size_in_words(size: tuple[int, int]) -> str:
    """Columns x rows. Where there are no rows, columns alone."""
    return f"{size[0]}x{size[1]}" if size[1] else counted(size[0], "column")


def _quoted(node: ast.expr) -> str:
    return f"`{ast.unparse(node)}`"


def _whose(instance: ast.expr, preposition: str = "of") -> str:
    return "" if _quoted(instance) == "`p`" else f" {preposition} {_quoted(instance)}"


def _is_literal(node: ast.expr) -> bool:
    return not any(isinstance(part, ast.Name) for part in ast.walk(node))


class _Phrase(NamedTuple):
    noun: str
    verb: str = "is"


class _Phrases(NamedTuple):
    kind: str
    """What one of the instance's solutions is called."""
    values: Mapping[str, str]
    meanings: Mapping[str, ast.expr]

    def of(self, node: ast.expr, rest: str = "") -> _Phrase | None:
        """The words for a node that is followed by `rest`, such as ".steps[0].x"."""
        code = ast.unparse(node)
        if noun := _WHOLE.get(code + rest):
            return _Phrase(noun)
        match node:
            case _ if rest in _OF_AN_INSTANCE:
                kind = "solution" if _whose(node) else self.kind
                verb = "are" if rest.endswith("s()") else "is"
                return _Phrase(_OF_AN_INSTANCE[rest].format(kind) + _whose(node), verb)
            case ast.Name(name) if name in self.meanings:
                # The variables in it may have changed since it was set.
                others = {k: meaning for k, meaning in self.meanings.items() if k != name}
                return _Phrases(self.kind, {}, others).of(self.meanings[name], rest)
            case ast.Name("run") if rest in _OF_A_RUN:
                return _Phrase(_OF_A_RUN[rest])
            case ast.Call(ast.Name("saxena_arora"), [instance, *_]) if rest in _OF_A_RUN:
                return _Phrase(_OF_A_RUN[rest] + _whose(instance, "on"))
            case ast.Call(ast.Attribute(model, verb)) if re.fullmatch("(min|max)imi[sz]e", verb):
                nouns = {".value": f"the {verb[:3]}imum of ", ".status": "the LP "}
                return _Phrase(nouns[rest] + _quoted(model)) if rest in nouns else None
            case ast.Attribute(owner) | ast.Subscript(owner) | ast.Call(owner, []):
                return self.of(owner, code.removeprefix(ast.unparse(owner)) + rest)
        return None if rest else self._compound(node)

    def noun(self, node: ast.expr) -> str:
        """Code, where there are no words for it."""
        if _is_literal(node):
            return ast.unparse(node).replace(" / ", "/")
        if (phrase := self.of(node)) is None:
            return _quoted(node)
        return f"the value of {phrase.noun}" if phrase.verb not in ("is", "are") else phrase.noun

    def _point(self, node: ast.expr) -> str:
        phrase, value = self.of(node), self.values.get(ast.unparse(node))
        if phrase:
            return phrase.noun
        is_made = value and not isinstance(node, ast.Name)
        return f"the point {value or _quoted(node)}" + (f" of {_quoted(node)}" if is_made else "")

    def _compound(self, node: ast.expr) -> _Phrase | None:
        costs = "costs" if self.kind in ("cover", "point") else "is worth"
        match node:
            case ast.BoolOp(ast.Or(), [first, ast.Tuple([]) | ast.Constant(0)]):
                return self.of(first)  # As written to satisfy a type checker.
            case ast.Call(ast.Name(name), [many]) if name in _OF_MANY and (which := self.of(many)):
                noun = f"{_OF_MANY[name]} {which.noun}"
                return _Phrase(re.sub("number of the (?!.*')", "number of ", noun))
            case ast.Call(ast.Attribute(ast.Name("p"), "best"), [many]):
                noun, prime = self.noun(many), f"prime {self.kind}"
                best = prime if noun == f"the {prime}s" else f"of {noun}"
                return _Phrase(f"the best {best}", costs)
            case ast.Call(ast.Attribute(ast.Name("p"), "value"), [x]):
                return _Phrase(self._point(x), costs)
            case ast.Call(ast.Attribute(owner, "gradient"), [x]):
                return _Phrase(f"the gradient{_whose(owner)} at {self._point(x)}")
            case ast.BinOp(ast.List() | ast.Tuple()) | ast.BinOp(right=ast.List() | ast.Tuple()):
                pass  # As in [1] * p.n, which is no arithmetic.
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                nouns = f"{self.noun(left)} {_OPERATORS[type(operator)]} {self.noun(right)}"
                # Words have no brackets, so only one operation is put into them.
                is_clear = len(re.findall(r" (?:plus|minus|times|over) ", nouns)) == 1
                return _Phrase(nouns) if is_clear and "the " in nouns else None
        return None

    def value(self, node: ast.expr) -> str:
        code = ast.unparse(node)
        return re.sub(r"^'([^']*)'$", r"\1", self.values.get(code, code))

    def told(self, node: ast.expr, adverb: str = "") -> str:
        noun, verb = self.of(node) or _Phrase(_quoted(node))
        return f"{noun} {verb} {adverb}{self.value(node)}"

    def sentence(self, comparison: ast.Compare, truth: bool) -> str:
        left, [operator], [right] = comparison.left, comparison.ops, comparison.comparators
        failed = _OPPOSITES.get(type(operator)) if truth else type(operator)
        failure, mirrored = _FAILURES.get(failed, ("", ""))
        if _is_literal(left) and mirrored:
            left, right, failure = right, left, mirrored
        first, value = self.told(left), self.value(right)
        if failure and (_is_literal(right) or "among" in failure):
            return f"{first}, {'not' if failure == 'not' else f'which is {failure}'} {value}"
        if _is_literal(left) or _is_literal(right):
            return self.told(right) if _is_literal(left) else first
        # Two values that are abridged alike may differ or not.
        if self.value(left) == value and "..." not in value:
            wanted = f", though the first should be {failure.removeprefix('not ')} the second"
            return f"{first}, and {self.told(right)}{wanted if 'not ' in failure else ' too'}"
        if "above" in failure or "below" in failure:
            if failure in ("above", "not below"):
                return f"{first}, but {self.told(right, 'only ')}"
            return f"{self.told(left, 'only ')}, but {self.told(right)}"
        return f"{first}, {'but' if failure else 'and'} {self.told(right)}"


def in_words(
    comparisons: Iterable[tuple[ast.Compare, bool]],
    kind: str,
    values: Mapping[str, str],
    meanings: Mapping[str, ast.expr],
) -> str:
    """A sentence for each comparison of two sides, given how it came out.

    `values` are by code, and `meanings` has what the predicate's variables were set to.
    """
    phrases = _Phrases(kind, values, meanings)
    sentences = (phrases.sentence(*comparison) for comparison in comparisons)
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences)


def stored_in_words(violation: str, kind: str) -> str:
    """The words for a violation of which only a file's text is left. Empty if there are none."""
    if not (parts := _STORED.fullmatch(violation)):
        return ""
    try:
        node = ast.parse(parts[1], mode="eval").body
        if not isinstance(node, ast.Compare) or len(node.ops) > 1:
            return ""
        values = dict(_STORED_VALUE.findall(parts[3]))
        return in_words([(node, parts[2] == "true")], kind, values, {})
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return ""
