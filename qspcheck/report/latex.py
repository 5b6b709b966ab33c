"""Blocks as LaTeX for a referee's report. It needs no package."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

from qspcheck.report.blocks import Block, Heading, Matrices, Paragraph, Table, spans
from qspcheck.report.maths import FORMULA, SIGNS, safe_formula

# Each character stands before the name of its command.
_NAMED = r"""ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi §S ¶P †dag ‡ddag £pounds ©copyright …dots
    °textdegree €texteuro ¡textexclamdown ¿textquestiondown “textquotedblleft ”textquotedblright
    ‘textquoteleft ’textquoteright –textendash —textemdash \textbackslash ~textasciitilde
    ^textasciicircum <textless >textgreater |textbar `textasciigrave"""  # noqa: RUF001
# The default font lacks these, but LaTeX itself can switch to one that has them.
_IN_T1 = """đdj ĐDJ ðdh ÐDH þth ÞTH ŋng ŊNG «guillemotleft »guillemotright ‹guilsinglleft
    ›guilsinglright „quotedblbase ‚quotesinglbase"""  # noqa: RUF001
_T1 = r"\fontencoding{T1}\selectfont"
_LETTERS = {
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    **{letter: f"\\ensuremath{{{command}}}" for letter, command in SIGNS.items()},
    **{word[0]: f"\\{word[1:]}{{}}" for word in _NAMED.split()},
    **{word[0]: f"{{{_T1}\\{word[1:]}}}" for word in _IN_T1.split()},
    **dict.fromkeys("\u2010\u2011\u2012", "-"),
    **dict.fromkeys("\u02bc\u031b", "'"),
    "\u2044": "/",
    "ħ": r"\ensuremath{\hbar}",
}
# Unicode's combining marks, each with what goes round the letter before it.
_MARKS = {
    mark: f"\\{command}{{%s}}"
    for mark, command in zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0331",
        "`'^~=u.\"rHvdccb",
        strict=True,
    )
} | {"\u0328": f"{{{_T1}\\k{{%s}}}}", "\u0338": r"\ensuremath{\not %s}"}
_SHAPES = {"<super>": "textsuperscript", "<sub>": "textsubscript", "<font>": "textbf"}


def _letter(letter: str) -> str:
    """Unicode says what a character is made of. pdflatex stops at any other, so that is named."""
    if letter in _LETTERS or letter.isascii():
        return _LETTERS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFKD", letter))
    latex = f"[U+{ord(base):04X}]" if base == letter else _letter(base)
    for mark in marks:
        latex = _MARKS[mark] % latex if mark in _MARKS else latex + _letter(mark)
    shape = _SHAPES.get(unicodedata.decomposition(letter).partition(" ")[0])
    return f"\\{shape}{{{latex}}}" if shape else latex


def _letters(text: str) -> str:
    return "".join(map(_letter, unicodedata.normalize("NFC", text)))


def _code(text: str) -> str:
    # The typewriter font has these signs where their codes say.
    letters = (f"\\symbol{{{ord(k)}}}" if k in "\\{}~^`" else _letter(k) for k in text)
    return f"\\texttt{{{''.join(letters)}}}"


def _with_formulas(text: str) -> str:
    """What a user wrote. Its formulas are set as maths, as far as that is safe."""
    latex, done = "", 0
    for match in FORMULA.finditer(text):
        if formula := safe_formula(next(filter(None, match.groups()))):
            latex += f"{_letters(text[done : match.start()])}${formula}$"
            done = match.end()
    return latex + _letters(text[done:])


# From a formula as it is typed. Each side of a quotient in t is one term, or is in brackets.
_SIDE = r"(?:\(([^()/]+)\)|([^()/ -]+))"
_TYPESETTING = (
    (f"^{_SIDE}/{_SIDE}$", r"\\frac{\1\2}{\3\4}"),
    (r"(\d+)/(\d+)/t", r"\\frac{\1}{\2t}"),
    (r"(\d+)/(\d+|t)", r"\\frac{\1}{\2}"),
    (r"\*\*(\d+)", r"^{\1}"),
    (r"\*", ""),
    (r"x(\d+)", r"x_{\1}"),
    ("x'", "x^T "),
    (">=", r"\\ge"),
    ("<=", r"\\le"),
)


def _formula(typed: object) -> str:
    formula = unicodedata.normalize("NFKC", str(typed))
    for pattern, replacement in _TYPESETTING:
        formula = re.sub(pattern, replacement, formula)
    return safe_formula(formula) or f"\\mbox{{{_letters(str(typed))}}}"


def _maths(typed: str) -> str:
    return f"${_formula(typed)}$"


def prose(text: str) -> str:
    writers: dict[str, Callable[[str], str]] = {
        "text": _with_formulas,
        "code": _code,
        "maths": _maths,
    }
    return "".join(writers[style](piece) for piece, style in spans(text))


def _grid(kind: str, rows: Sequence[Iterable[str]], columns: str) -> str:
    body = " \\\\\n".join(" & ".join(row) for row in rows)
    return f"\\begin{{{kind}}}{{{columns}}} {body} \\end{{{kind}}}"


def _matrix(name: str, rows: Sequence[Sequence[object]]) -> str:
    grid = _grid("array", [map(_formula, row) for row in rows], "r" * len(rows[0]))
    return f"\\mbox{{\\textit{{{_letters(name)}}} $= \\left({grid}\\right)$}}"


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"\\paragraph{{{prose(text)}.}}"
        case Paragraph(text, label):
            return "\\noindent " + (f"\\emph{{{prose(label)}:}} " if label else "") + prose(text)
        case Matrices(named):
            body = " \\quad\n".join(_matrix(*matrix) for matrix in named.items())
        case Table(header, rows):
            cells = [map(prose, row) for row in (header, *rows)]
            body = _grid("tabular", cells, "l" * len(header)).replace("\n", "\\hline\n", 1)
    return f"\\begin{{center}}\n{body}\n\\end{{center}}"


def latex(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks)) + "\n"
