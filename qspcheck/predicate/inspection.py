"""What a predicate can reach, judged without running it. The copy tells it of each thing it meets.

Some ways of telling a symbol from a number, such as `type(x)` and `is`, cannot be noticed at run
time. So a proof needs all of it to be on the list of what is followed.
"""

import ast
import dis
import math
import re
import sys
from fractions import Fraction
from types import FunctionType, ModuleType
from typing import Any

import hypothesis
import numpy as np

from qspcheck.predicate.exact import calls, precise
from qspcheck.predicate.exact.ranges import Range, is_estimate
from qspcheck.predicate.source import Source, nested
from qspcheck.predicate.syntax import (
    HARMLESS,
    body_nodes,
    exact_calls,
    is_unfollowed_method,
    may_see_set_order,
    obstacle_in,
)
from qspcheck.predicate.vouched import (
    home_of,
    is_followed,
    is_generated,
    is_users,
    is_vouched,
    library_of,
)
from qspcheck.problem.model import Model

_MAX_CONSTANTS = 16
_INFINITIES = {"float('inf')", "float('-inf')"}
# Their objects never change, unlike an iterator or a generator of random numbers.
_OF_PLAIN_OBJECTS = ("dataclasses", "qspcheck", "typing")
# Of Python's own numbers and strings, these methods need the hooks of a watched copy.
_WATCHED_METHODS = {"format", "is_integer", "target"}


class Inspection:
    def __init__(self) -> None:
        self.sources: list[Source] = []
        """The predicate, and the user's functions that it can reach."""
        self.unread: list[str] = []
        """The names of those whose source cannot be had, or is no longer theirs."""
        self.attributes: dict[str, None] = {}
        self.obstacle: str | None = None
        """Why a symbolic run might differ from a real one."""
        self.asserts = False
        self.asserts_unseen = False
        """Whether it may assert in a library, or in code whose source is not at hand."""
        self.assumes = self.imports = self.sees_set_order = False
        self.chance: str | None = None
        """The module from which it may draw random numbers."""
        self.needs_watching = False
        """False only if nothing that it can reach could bring in a float or an array."""
        self.has_exact_calls = False
        """Whether it calls `math.log` or the like by name. It may then meet a range."""
        self.uses_numpy = False
        self._names: set[str] = set()
        self._numbers: set[int] = set()

    @property
    def solves_lps(self) -> bool:
        names = {*self._names, *self.attributes}
        return not names.isdisjoint({"relaxation", "saxena_arora", "solve_lp", "Model"})

    @property
    def may_differ_as_written(self) -> bool:
        """Exact arrays only imitate numpy's, and a Fraction in a float's place is no float."""
        return self.uses_numpy or not self._names.isdisjoint({"isinstance", "type"})

    @property
    def constants(self) -> list[int]:
        """The large numbers that the code mentions, near which a claim may break."""
        return sorted(k for k in self._numbers if 3 < k < 10**60)[-_MAX_CONSTANTS:]

    def block(self, what: str, needs_watching: bool = True) -> None:
        self.obstacle = self.obstacle or f"the predicate uses {what}"
        self.needs_watching |= needs_watching

    def note_number(self, number: Any) -> None:
        if isinstance(number, int | Fraction):
            self._numbers |= {abs(number.numerator), number.denominator}
        elif isinstance(number, float) and number.is_integer():
            self._numbers.add(int(abs(number)))
        self.has_exact_calls |= type(number) is Range
        self.needs_watching |= is_estimate(number)

    def note_source(self, source: Source) -> list[str]:
        """Gives the global names that it uses. Where in doubt, a name is counted in."""
        self.sources.append(source)
        self.sees_set_order |= may_see_set_order(source)
        # Such a call has a hook of its own, so the function that it names need not be reached.
        found = exact_calls(source.node, source)
        called = {getattr(node, "func", node) for node in found}
        self.has_exact_calls |= not _INFINITIES.issuperset(map(ast.unparse, found))
        names = set()
        for node in (node for node in body_nodes(source) if node not in called):
            if obstacle := obstacle_in(node):
                self.block(obstacle, needs_watching=obstacle not in HARMLESS)
            match node:
                case ast.Name(name):
                    names.add(name)
                case ast.Attribute(_, name):
                    self.attributes[name] = None
                    self.needs_watching |= name in _WATCHED_METHODS
                case ast.Constant(number):
                    self.note_number(number)
                case ast.BinOp(ast.Constant(int(base)), ast.Pow(), ast.Constant(int(k))) if k < 200:
                    self.note_number(base**k)
                case ast.Assert():
                    self.asserts = True
                case ast.Import() | ast.ImportFrom():
                    self.imports = self.needs_watching = True
        # The compiler knows which are local. Under -O it has not seen those in an assert.
        if not sys.flags.optimize:
            steps = (step for code in nested(source.code) for step in dis.get_instructions(code))
            names &= {step.argval for step in steps if re.search("GLOBAL|_NAME", step.opname)}
        return sorted(names.difference(source.code.co_freevars))

    def note_unread(self, function: FunctionType) -> None:
        self.block(f"{function.__name__}, whose source cannot be read")
        self.unread.append(function.__name__)
        self.asserts_unseen = True
        for code in nested(function.__code__):
            self._names.update(code.co_names)
            for constant in code.co_consts:
                self.note_number(constant)

    def note_member(self, kind: type, name: str, member: Any) -> None:
        """Python itself calls a property or a special method, so only its code can report it."""
        is_property = isinstance(member, property)
        inner = member.fget if is_property else getattr(member, "__func__", member)
        if not isinstance(inner, FunctionType):
            if is_property or (name[:2] == "__" and callable(inner)):
                self.block(f"the member {name} of {kind.__name__}, which is no function")
        elif is_unfollowed_method(name) and is_users(inner) and not is_generated(inner):
            self.block(f"the method {name}")

    def note_library_object(self, thing: Any) -> None:
        """A library's function, class or other object, which the copy shares with the original."""
        module, name = home_of(thing)
        name = getattr(thing, "__name__", name) if callable(thing) else name
        self._names.add(name)
        self.assumes |= thing is hypothesis.assume
        library = library_of(module)
        if library and (source := re.match(r"_?(random|secrets|numpy\.random)\b", module)):
            self.chance = self.chance or source[1]
            self.block(f"random numbers from `{source[1]}`")
        self.asserts_unseen |= thing is AssertionError or bool(library and name[:6] == "assert")
        self.uses_numpy |= (is_numpys := library == "numpy")
        has_version = calls.has_version(thing) and thing not in (min, max, Fraction)
        self.needs_watching |= is_numpys or has_version
        # Any other function of numpy's leaves exact arithmetic when it is called.
        is_watched = is_numpys and callable(thing) and not is_vouched(thing)
        if (
            is_watched
            or calls.is_exact_in_numpy(thing)
            or (has_version and thing in precise.VERSIONS)
        ):
            return
        is_plain = library in _OF_PLAIN_OBJECTS and not isinstance(thing, Model)
        if not callable(thing) and not is_plain:
            self.block(f"an object of type {name}")
        elif not is_followed(thing):
            self.block(f"{name}()")

    def note_library_member(self, module: ModuleType, name: str) -> object:
        """Gives it, if there is one. It stays where it is, so only a hook can convert it."""
        self.asserts_unseen |= (module.__name__, name) == ("numpy", "testing")
        # A library's `__getattr__` may import much, or warn of an old name.
        if name not in vars(module):
            if name in dir(module) and not module.__name__.startswith("qspcheck"):
                self.block(f"{module.__name__}.{name}")
                return None
            if name not in getattr(module, "__all__", ()):
                return None
        member = getattr(module, name)
        self.needs_watching |= isinstance(member, float) and math.isfinite(member)
        self.uses_numpy |= module is np
        return member
