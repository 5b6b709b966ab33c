"""z3, through its C functions alone.

Its Python objects have finalizers, which run whenever the collector likes. An interrupt that lands
in one is swallowed, and Python later crashes. Here a handle is a plain int, and no Python code runs
inside a call. A context that is no longer used is freed when the next one is made.
"""

import ctypes
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any
from weakref import ref

from z3 import Z3Exception, z3core

from qspcheck.engines.prove.logic.forms import Model, is_flag
from qspcheck.problem.numbers import Number, from_numeral

Handle = int
SAT, UNKNOWN, UNSAT = 1, 0, -1

_OPEN: dict[ref["Context"], Handle] = {}


@cache
def _function(name: str) -> Callable[..., Any]:
    """The one behind z3's own wrapper, but with addresses in place of its classes of pointers."""
    bound = getattr(z3core, f"Z3_{name}").__defaults__[0].f
    kinds = [
        k if k is None or getattr(k, "_type_", "P") in list("?diIz") else ctypes.c_void_p
        for k in (bound.restype, *bound.argtypes)
    ]
    return ctypes.CFUNCTYPE(*kinds)(ctypes.cast(bound, ctypes.c_void_p).value or 0)


class Context:
    def __init__(self) -> None:
        for owner in list(_OPEN):
            # It leaves the table first, so an interrupt can leak it but never free it twice.
            if owner() is None and (unused := _OPEN.pop(owner, None)):
                _function("del_context")(unused)
        self._handle = _OPEN[ref(self)] = _function("mk_context_rc")(None)
        self.call("set_error_handler", None)
        self._parser = self._made("parser_context", "mk_parser_context")
        self._unknowns: dict[str, Handle] = {}
        self.terms: dict[str, Handle] = {}
        """Each condition that has been read, by its text."""
        self._counts: dict[str, int] = {}

    def call(self, name: str, *arguments: object) -> Any:
        result = _function(name)(self._handle, *arguments)
        if code := _function("get_error_code")(self._handle):
            raise Z3Exception(_function("get_error_msg")(self._handle, code))
        return result

    def _made(self, kind: str, name: str, *arguments: object) -> Any:
        """An object of this kind, from that function. It lives as long as the context."""
        self.call(f"{kind}_inc_ref", handle := self.call(name, *arguments))
        return handle

    def _symbol(self, name: str) -> Any:
        return self.call("mk_string_symbol", name.encode())

    def _terms_from(self, name: str, *arguments: object) -> list[Handle]:
        vector = self._made("ast_vector", name, *arguments)
        size = self.call("ast_vector_size", vector)
        return [self.call("ast_vector_get", vector, k) for k in range(size)]

    def read(self, texts: Sequence[str], names: Iterable[str]) -> None:
        """Add to `terms`. The texts are conditions in SMT-LIB, on unknowns of these names."""
        for name in names:
            if name not in self._unknowns:
                sort = self.call("mk_bool_sort" if is_flag(name) else "mk_real_sort")
                self._unknowns[name] = self.call("mk_func_decl", self._symbol(name), 0, None, sort)
                self.call("parser_context_add_decl", self._parser, self._unknowns[name])
        script = "".join([f"(assert {text})" for text in texts]).encode()
        read = self._terms_from("parser_context_from_string", self._parser, script)
        self.terms.update(zip(texts, read, strict=True))

    def new_solver(self, is_linear: bool, options: dict[str, int]) -> Handle:
        """It lives until "solver_dec_ref" is called on it, or the context is freed."""
        if is_linear:
            solver: Handle = self._made("solver", "mk_simple_solver")
        else:
            solver = self._made("solver", "mk_solver_for_logic", self._symbol("QF_NRA"))
        self.configure(solver, {"ctrl_c": False, **options})
        return solver

    def configure(self, solver: Handle, options: dict[str, int]) -> None:
        params = self._made("params", "mk_params")
        for key, value in options.items():
            kind = "bool" if isinstance(value, bool) else "uint"
            self.call(f"params_set_{kind}", params, self._symbol(key), value)
        self.call("solver_set_params", solver, params)

    def check(self, solver: Handle, assumed: Sequence[Handle], steps: float, seconds: float) -> Any:
        """SAT or UNSAT; or UNKNOWN, as when it has passed either limit."""
        for key, limit in (b"rlimit", steps), (b"timeout", 1000 * seconds):
            self.call("update_param_value", key, b"%d" % min(limit + 1, 2**31))
        terms = (ctypes.c_void_p * len(assumed))(*assumed)
        return self.call("solver_check_assumptions", solver, len(terms), terms)

    def growth(self, solver: Handle, count: str) -> int:
        """That of one of z3's statistics, since it was last asked for. They have 32 bits."""
        table = self._made("stats", "solver_get_statistics", solver)
        found = re.search(rf":{count} +(\d+)", self.call("stats_to_string", table).decode())
        before, self._counts[count] = self._counts.get(count, 0), int(found[1]) if found else 0
        return (self._counts[count] - before) % 2**32

    def unsat_core(self, solver: Handle) -> list[Handle]:
        return self._terms_from("solver_get_unsat_core", solver)

    def model(self, solver: Handle, names: Iterable[str]) -> Model:
        """z3 leaves out an unknown that does not matter."""
        values: Model = dict.fromkeys(names, 0)
        model = self._made("model", "solver_get_model", solver)
        for name in values:
            if value := self.call("model_get_const_interp", model, self._unknowns[name]):
                values[name] = self._truth(value) if is_flag(name) else self.number(value)
        return values

    def number(self, value: Handle) -> Number:
        """An irrational value is rounded; whoever uses it checks it. Any other term raises."""
        try:
            return from_numeral(self.call("get_numeral_string", value).decode())
        except Z3Exception:
            return self.number(self.call("get_algebraic_number_upper", value, 20))

    def _truth(self, value: Handle) -> Number:
        return {SAT: 1, UNSAT: 0}[self.call("get_bool_value", value)]
