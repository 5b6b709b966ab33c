"""Faults that the generated claims must catch, planted one at a time."""

import ast
from dataclasses import replace
from fractions import Fraction

import pytest

from qspcheck.engines.prove import listing
from qspcheck.engines.prove.branches import Branches
from qspcheck.engines.prove.logic import formulas
from qspcheck.engines.prove.logic.families import Families
from qspcheck.engines.prove.merging.folds import Folds
from qspcheck.engines.prove.symbolic import linear
from qspcheck.engines.prove.symbolic.algorithm import Ending
from qspcheck.engines.prove.symbolic.path import Path
from qspcheck.engines.prove.symbolic.symbol import Symbol
from qspcheck.evidence import recheck
from qspcheck.predicate import source
from qspcheck.predicate.constants.meanings import Meanings
from qspcheck.predicate.copying import exact_copy
from qspcheck.predicate.exact import operators
from qspcheck.predicate.rewriting.rewriter import Rewriter
from tests.generated.pinned import try_ending, try_value, try_weighted_value
from tests.generated.trial import Wrong


def runs_another_functions_code(patch):
    """As when functions were matched by position, and dead code had shifted them."""

    def shifted(function):
        found = source.source_of(function)
        body = source.parsed(found.text).body
        decoys = [node for node in body if getattr(node, "name", "") == "decoy"]
        return replace(found, node=decoys[0]) if found.code.co_name == "generated" else found

    patch(exact_copy, "source_of", shifted)


def leaves_decimals_as_floats(patch):
    patch(Rewriter, "visit_Constant", lambda _, node: node)


def takes_held_floats_at_face_value(patch):
    patch(Meanings, "__call__", lambda _, number: Fraction(number))


def floors_quotients(patch):
    patch(operators, "_EXACT", {**operators._EXACT, "truediv": lambda a, b: a // b})


def empties_asserts(patch):
    patch(Rewriter, "visit_Assert", lambda _, node: ast.copy_location(ast.Pass(), node))


def blurs_strict_comparisons(patch):
    def compare(terms, relation, compare=formulas._shared_comparison):
        return compare(terms, "<=" if relation == "<" else relation)

    patch(formulas, "_shared_comparison", compare)


def forgets_abs(patch):
    patch(Symbol, "__abs__", lambda symbol: symbol)


def follows_one_branch(patch):
    def choose(path, count, option, choose=Path.choose):
        taken = choose(path, count, option)
        path.alternatives.clear()
        return taken

    patch(Path, "choose", choose)
    patch(Branches, "are_all_closed", lambda _: True)


def takes_any_for_all(patch):
    quantified = Folds.quantified
    patch(Folds, "quantified", lambda self, _, items: quantified(self, False, items))


def overlooks_rays(patch):
    patch(linear.VertexLP, "status", "optimal")


def knows_only_one_family(patch):
    def build(families, *arguments, build=Families.__init__):
        build(families, *arguments)
        families.conditions += list(families.solutions.values())[1:]

    patch(Families, "__init__", build)


# Each with a style that lets it show, and what the claims that are tried must have in them.
LINEAR = "D='zero', start=False"
FAULTS = [
    (runs_another_functions_code, "dead code", LINEAR),
    (leaves_decimals_as_floats, "decimals", rf"{LINEAR}.*, 10\)"),
    (takes_held_floats_at_face_value, "tables", rf"{LINEAR}.*, 10\)"),
    (floors_quotients, "decimals", rf"{LINEAR}.*, 3\)"),
    (empties_asserts, "asserts", LINEAR),
    (blurs_strict_comparisons, "helpers", f"{LINEAR}.*'<'"),
    (forgets_abs, "helpers", rf"c='any', {LINEAR}.*'abs', \('c'"),
    (follows_one_branch, "helpers", LINEAR),
    (takes_any_for_all, "helpers", f"c='any', {LINEAR}.*'all', 'solutions'.*'value'"),
    (overlooks_rays, "helpers", f"'cover'.*c='any', {LINEAR}.*'lp'"),
    (knows_only_one_family, "helpers", LINEAR),
]
# Only to save time: the seeds before these do not catch the fault.
FIRST_SEEDS = {
    leaves_decimals_as_floats: 10,
    takes_held_floats_at_face_value: 11,
    floors_quotients: 5,
}


@pytest.mark.parametrize(("plant", "style", "having"), FAULTS)
def test_a_planted_fault_is_caught(plant, style, having, monkeypatch):
    with monkeypatch.context() as planted, pytest.raises(Wrong):
        plant(planted.setattr)
        for seed in range(FIRST_SEEDS.get(plant, 0), 100):
            try_value(seed, frozenset([style]), having)
    assert try_value(seed, frozenset([style]), having)


def test_a_guess_that_leaves_out_the_real_run_is_caught(monkeypatch):
    def leads(ending, u, w, leads=Ending._leads):
        return u == w and leads(ending, u, w)

    monkeypatch.setattr(Ending, "_leads", leads)
    with pytest.raises(Wrong):
        for seed in range(100):
            try_ending(seed)


def proves_only_unit_instances(patch):
    patch(listing, "scopes_of", lambda pattern, *_: [pattern] if pattern.solution_set else [])


def rechecks_only_a_b_of_ones(patch):
    patch(recheck, "B_CLASSES", dict.fromkeys(recheck.B_CLASSES, recheck.ONE))


@pytest.mark.parametrize("plant", [proves_only_unit_instances, rechecks_only_a_b_of_ones])
def test_a_prover_that_ignores_b_is_caught(plant, monkeypatch):
    plant(monkeypatch.setattr)
    with pytest.raises(Wrong, match="covers"):
        for seed in range(100):
            try_weighted_value(seed)
