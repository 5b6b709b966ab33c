"""The formulas in a statement, for LaTeX. Only what is listed here passes, and it needs no package.

A statement may come from a stranger's file. So a formula is parsed and written anew, and one that
has anything else in it stays text.
"""

import re
from collections.abc import Iterator
from itertools import chain

_MAX_DEPTH = 12
_END = ""
_ROOT = r"\sqrt["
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
_OTHERS = r"""+ - * = < > , ; : ! ? \varphi \leq \geq \neq \min \max \inf \sup \lim \arg \log \ln
    \exp \det \dim \ker \deg \gcd \bmod \land \lor \rightarrow \bot \prime \colon \dots \ldots
    \quad \qquad \, \; \! \% \# \& \_"""
_SYMBOLS = {*_OTHERS.split(), "\\ ", *SIGNS.values(), *_DELIMITERS} - {"'"}
_OF_ONE = r"""\sqrt \sqrt[ \bar \hat \tilde \vec \dot \overline \underline \widehat \widetilde
    \mathbf \mathrm \mathit \mathsf \mathtt \mathcal"""
_ARGUMENTS = dict.fromkeys(_OF_ONE.split(), 1) | {r"\frac": 2}
# What needs a package, or another engine than pdflatex, in the nearest form that does not.
_PLAINER = SIGNS | {
    r"\tfrac": r"\frac", r"\dfrac": r"\frac", r"\mathbb": r"\mathbf",
    r"\boldsymbol": r"\mathbf", r"\operatorname": r"\mathrm", r"\implies": r"\Longrightarrow",
    r"\leqslant": r"\le", r"\geqslant": r"\ge", r"\varnothing": r"\emptyset", r"\lvert": "|",
    r"\rvert": "|", r"\lVert": r"\|", r"\rVert": r"\|", r"\intercal": r"\top",
    r"\sqrt [": _ROOT,
}  # fmt: skip
_WORDS = r"\\(?:text|textrm|mbox) ?\{([A-Za-z0-9 .,;:'()-]*)\}"
_TOKEN = re.compile(rf"{_WORDS}|\\sqrt ?\[|\\[A-Za-z]+|\\.|.", re.DOTALL)
# Pandoc's rule, under which "$5 or $6" is no formula.
FORMULA = re.compile(
    r"(?<!\\)(?:\$\$([^$]+)\$\$|\$(?! )([^$]+)(?<![ \\])\$(?!\d)|\\\((.+?)\\\)|\\\[(.+?)\\\])"
)


class _Refused(Exception):
    pass


# Each of these takes a piece from the front of the tokens, and gives its LaTeX.


def _until(end: str, tokens: Iterator[str], depth: int) -> str:
    """TeX stops at a second subscript or superscript, and a row of primes counts as one."""
    latex, scripts = "", set[bool]()
    while (token := next(tokens)) != end:
        if token in ("^", "_", "'"):
            if (token == "_") in scripts and not (token == "'" and latex.endswith("'")):
                raise _Refused
            scripts.add(token == "_")
            latex += token if token == "'" else token + _argument(tokens, depth)
        elif token == " ":
            latex += token
        else:
            latex, scripts = _joined(latex, _atom(token, tokens, depth)), set()
    return latex


def _solid(tokens: Iterator[str]) -> str:
    return next(token for token in tokens if token != " ")


def _delimiter(tokens: Iterator[str]) -> str:
    if (token := _solid(tokens)) not in _DELIMITERS:
        raise _Refused
    return token


def _argument(tokens: Iterator[str], depth: int) -> str:
    atom = _atom(token := _solid(tokens), tokens, depth + 1)
    return atom if token.isalnum() or token == "{" else f"{{{atom}}}"


def _atom(token: str, tokens: Iterator[str], depth: int) -> str:
    if depth > _MAX_DEPTH:
        raise _Refused
    if token == "{":
        return f"{{{_until('}', tokens, depth + 1)}}}"
    if token == r"\left":
        inside = _joined(token + _delimiter(tokens), _until(r"\right", tokens, depth + 1))
        return rf"{inside}\right{_delimiter(tokens)}"
    if token in _ARGUMENTS:
        latex = rf"\sqrt[{{{_until(']', tokens, depth + 1)}}}]" if token == _ROOT else token
        for _ in range(_ARGUMENTS[token]):
            latex = _joined(latex, _argument(tokens, depth))
        return latex
    if words := re.fullmatch(_WORDS, token):
        return f"\\mbox{{{words[1]}}}"
    if token in _SYMBOLS or (token.isascii() and token.isalnum()):
        return token
    raise _Refused


def _joined(latex: str, piece: str) -> str:
    """With a space where a letter would run into a command, and so spell another."""
    is_touching = piece[:1].isalpha() and re.search(r"\\[A-Za-z]+$", latex[-40:])
    return f"{latex} {piece}" if is_touching else latex + piece


def safe_formula(formula: str) -> str | None:
    tokens = (_PLAINER.get(k[0], k[0]) for k in _TOKEN.finditer(" ".join(formula.split())))
    try:
        return _until(_END, chain(tokens, [_END]), 0) or None
    except (_Refused, StopIteration):
        return None
