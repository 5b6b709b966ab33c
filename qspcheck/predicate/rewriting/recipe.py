"""One way of rewriting, and the code that it has made."""

import ast
from types import CodeType

from qspcheck.predicate.rewriting.compiling import bare_definition, code_of
from qspcheck.predicate.rewriting.deciding import Observing
from qspcheck.predicate.rewriting.merging import merged
from qspcheck.predicate.rewriting.muting import Asides
from qspcheck.predicate.rewriting.rewriter import Rewriter
from qspcheck.predicate.source import Source
from qspcheck.predicate.syntax import exact_calls


class Recipe:
    def __init__(self, observing: str | None = None, merges: bool = False) -> None:
        """With `observing`, deciding comparisons are reported. `merges` is for the prover."""
        self.observing, self.merges = observing, merges
        self._codes: dict[tuple[int, bool], tuple[Source, CodeType]] = {}

    def prepared(self, source: Source) -> Source:
        """What the copy is made from, and what `Inspection` is told of."""
        return Asides(source).muted()

    def code(self, source: Source, is_watched: bool) -> CodeType:
        if (key := (id(source.code), is_watched)) not in self._codes:
            node = bare_definition(source)
            if self.merges:
                node = ast.fix_missing_locations(merged(node))
            elif self.observing:
                Observing(node, source).visit(node)
            node = Rewriter(source.text, is_watched, exact_calls(node, source)).rewritten(node)
            self._codes[key] = source, code_of(node, source)
        return self._codes[key][1]
