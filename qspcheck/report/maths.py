"""The formulas in a statement, for LaTeX. Only what is listed here passes, and it needs no package.

A statement may come from a stranger's file. So a formula is parsed and written anew, and one that
has anything else in it stays text.
"""

import re
from collections import deque
from collections.abc import Iterator

_MAX_DEPTH = 12
_END = ""
# Each character stands before the name of its command.
_NAMED = """αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa
    λlambda μmu νnu ξxi πpi ρrho σsigma ςvarsigma τtau υupsilon φphi ϕphi χchi ψpsi ωomega ΓGamma
    ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega ℓell ≤le ≥ge ≠ne ≪ll ≫gg ≈approx
    ∼sim ≃simeq ≅cong ≡equiv ∝propto ≺prec ≻succ ⪯preceq ⪰succeq ∈in ∉notin ∋ni ⊂subset ⊆subseteq
    ⊃supset ⊇supseteq ∪cup ∩cap ∖setminus ∅emptyset ±pm ∓mp ×times ·cdot ⋅cdot ÷div ∘circ ∗ast ⋆star
    •bullet ⊕oplus ⊗otimes ∑sum ∏prod ⋃bigcup ⋂bigcap ∫int √surd ∞infty ∀forall ∃exists ¬neg ∧wedge
    ∨vee →to ↦mapsto ←leftarrow ↔leftrightarrow ⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow
    ⟹Longrightarrow ⟺iff ∇nabla ∂partial ⊤top ⊥perp ∣mid ⋯cdots ⌈lceil ⌉rceil ⌊lfloor ⌋rfloor
    ⟨langle ⟩rangle ‖Vert"""  # noqa: RUF001
SIGNS = {word[0]: f"\\{word[1:]}" for word in _NAMED.split()} | {
    "\u2212": "-", "\u2032": "'", "\u2a7d": r"\le", "\u2a7e": r"\ge",
}  # fmt: skip
"""How a character is written in a formula."""
_DELIMITERS = {
    *r"( ) [ ] | . / \{ \} \| \lceil \rceil \lfloor \rfloor \langle \rangle \vert \Vert".split()  # noqa: SIM905
}
_COMMANDS = """varphi leq geq neq min max inf sup lim arg log ln exp det dim ker deg gcd bmod
    land lor rightarrow bot prime colon dots ldots quad qquad , ; ! % # & _"""
_SYMBOLS = {f"\\{name}" for name in _COMMANDS.split()} | {*"+-*=<>,;:!?", "\\ "}
_SYMBOLS |= {*SIGNS.values(), *_DELIMITERS} - {"'"}
_OF_ONE = """sqrt bar hat tilde vec dot overline underline widehat widetilde
    mathbf mathrm mathit mathsf mathtt mathcal"""
_ARGUMENTS = {f"\\{name}": 1 for name in _OF_ONE.split()} | {"\\frac": 2}
# What needs a package, or another engine than pdflatex, in the nearest form that does not.
_PLAINER = SIGNS | {
    r"\tfrac": r"\frac", r"\dfrac": r"\frac", r"\mathbb": r"\mathbf",
    r"\boldsymbol": r"\mathbf", r"\operatorname": r"\mathrm", r"\implies": r"\Longrightarrow",
    r"\leqslant": r"\le", r"\geqslant": r"\ge", r"\varnothing": r"\emptyset", r"\lvert": "|",
    r"\rvert": "|", r"\lVert": r"\|", r"\rVert": r"\|", r"\intercal": r"\top",
}  # fmt: skip
_WORDS = r"\\(?:text|textrm|mbox) ?\{([A-Za-z0-9 .,;:'()-]*)\}"
_TOKEN = re.compile(rf"{_WORDS}|\\[A-Za-z]+|\\.|.", re.DOTALL)
# Pandoc's rule, under which "$5 or $6" is no formula.
FORMULA = re.compile(
    r"(?<!\\)(?:\$\$([^$]+)\$\$|\$(?! )([^$]+)(?<![ \\])\$(?!\d)|\\\((.+?)\\\)|\\\[(.+?)\\\])"
)


class _Refused(Exception):
    pass


class _Parser:
    """Each method takes a piece from the front of the tokens, and gives its LaTeX."""

    def __init__(self, formula: str) -> None:
        self._tokens = deque(_PLAINER.get(k[0], k[0]) for k in _TOKEN.finditer(formula))
        self._tokens.append(_END)

    def _spaces(self) -> str:
        return self._tokens.popleft() if self._is_next(" ") else ""

    def _take(self) -> str:
        self._spaces()
        if self._is_next(_END):
            raise _Refused
        return self._tokens.popleft()

    def _is_next(self, *tokens: str) -> bool:
        return self._tokens[0] in tokens

    def _delimiter(self) -> str:
        space = self._spaces()
        if (token := self._take()) not in _DELIMITERS:
            raise _Refused
        return space + token

    def _argument(self, depth: int) -> str:
        self._spaces()
        is_bare = self._tokens[0].isalnum() or self._is_next("{")
        atom = self._atom(depth + 1)
        return atom if is_bare else f"{{{atom}}}"

    def _atom(self, depth: int) -> str:
        token = self._take()
        if depth > _MAX_DEPTH:
            raise _Refused
        if token == "{":
            return f"{{{self.until('}', depth + 1)}}}"
        if token == r"\left":
            opening = _joined(token, self._delimiter(), self.until(r"\right", depth + 1))
            return _joined(opening, r"\right", self._delimiter())
        if count := _ARGUMENTS.get(token):
            self._spaces()
            if token == r"\sqrt" and self._is_next("["):
                self._take()
                token += f"[{{{self.until(']', depth + 1)}}}]"
            return _joined(token, *(self._argument(depth) for _ in range(count)))
        if words := re.fullmatch(_WORDS, token):
            return f"\\mbox{{{words[1]}}}"
        if token in _SYMBOLS or (token.isascii() and token.isalnum()):
            return token
        raise _Refused

    def _scripts(self, depth: int) -> Iterator[str]:
        """TeX stops at a second subscript or superscript, and primes count as one."""
        seen = set()
        while True:
            space = self._spaces()
            if not self._is_next("^", "_", "'"):
                yield space
                return
            sign = self._take()
            if (is_below := sign == "_") in seen:
                raise _Refused
            seen.add(is_below)
            while sign[0] == "'" and self._is_next("'"):
                sign += self._take()
            yield sign if sign[0] == "'" else sign + self._argument(depth)

    def until(self, end: str, depth: int) -> str:
        pieces = [*self._scripts(depth)]
        while not self._is_next(end):
            pieces += [self._atom(depth), *self._scripts(depth)]
        self._tokens.popleft()
        return _joined(*pieces)


def _joined(*pieces: str) -> str:
    """With a space where a letter would run into a command, and so spell another."""
    text = ""
    for piece in pieces:
        is_touching = piece[:1].isalpha() and re.search(r"\\[A-Za-z]+$", text[-40:])
        text += f" {piece}" if is_touching else piece
    return text


def safe_formula(formula: str) -> str | None:
    try:
        return _Parser(" ".join(formula.split())).until(_END, 0) or None
    except _Refused:
        return None
