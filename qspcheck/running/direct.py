"""`qspcheck.check` and `qspcheck.replay`: claims without pytest, for notebooks and scripts."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qspcheck.engines.driver import examine
from qspcheck.engines.explain import describe
from qspcheck.errors import InputError
from qspcheck.evidence.finding import Finding
from qspcheck.evidence.store import Store, read_stored
from qspcheck.evidence.verdict import merge
from qspcheck.inputs.instance_file import read_instance
from qspcheck.predicate.one_instance import try_instance
from qspcheck.problem.instance import Case, Instance
from qspcheck.report.account import instance_blocks, verdict_blocks
from qspcheck.report.blocks import Block, Heading, Paragraph
from qspcheck.report.html import fragment
from qspcheck.report.pages import record
from qspcheck.report.terminal import plain_text
from qspcheck.running.debugging import own_keyboard, review, review_of
from qspcheck.running.hypothesis_options import heed_hypothesis
from qspcheck.running.options import check_store, check_timeout, checked_settings
from qspcheck.running.progress import StatusLine
from qspcheck.running.variants import Variant, variants
from qspcheck.settings import ENGINES, Settings
from qspcheck.statement import Claim

Given = str | os.PathLike[str] | Case | Instance | Mapping[str, Any]


class Result(dict[str, Any]):
    """Its keys are also its attributes. Those of a check are the keys of `--claims-json`.

    It is true only if the outcome is the expected one, so `assert check(claim)` is a real test.
    """

    def __init__(self, entry: dict[str, Any], blocks: list[Block], passed: bool) -> None:
        super().__init__(entry)
        self._blocks, self.passed = blocks, passed

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"this result has no {key!r}; `list(result)` gives its keys")
        return self[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __bool__(self) -> bool:
        return self.passed

    def to_json(self) -> dict[str, Any]:
        return {k: v.to_json() if isinstance(v, Result) else v for k, v in self.items()}

    def __repr__(self) -> str:
        return plain_text(self._blocks).strip()

    def _repr_html_(self) -> str:
        return fragment(self._blocks)


def _variants(claim: Claim) -> dict[str, Variant]:
    """By name, once it is certain that they can be run."""
    if not isinstance(claim, Claim):
        raise InputError(f"{claim!r:.60} is not a function under @claim or @worst_case")
    if not (each := variants(claim)):
        raise InputError(f"{claim.name} is parametrized with no values, so there is nothing to run")
    for variant in each:
        if variant.obstacle:
            raise InputError(f"{claim.name}: {variant.obstacle}")
    return {variant.claim.name: variant for variant in each}


def _checked(variant: Variant, settings: Settings, store: Store | None) -> Result:
    claim, status, findings = variant.claim, StatusLine(), [Finding()]
    settings, notes = heed_hypothesis(claim, settings)
    try:
        finding = examine(
            claim,
            settings,
            stored=store.witnesses() if store else {},
            keep=findings.append,
            show_progress=lambda text: status.show(f"{claim.name}: {text}", sys.stderr),
        )
        findings.append(finding)
    finally:
        # After Ctrl-C too, with what has been reached.
        status.show("", sys.stderr)
        verdict = merge(describe(claim), findings[-1:], 1)
        verdict.notes += filter(None, [*notes, variant.remark])
        if store:
            record(store, verdict)
        if verdict.cut_short:
            print(plain_text(verdict_blocks(verdict)), file=sys.stderr)
    seen = review_of(claim, finding, settings.timeout, own_keyboard())
    print(seen.printed, end="")
    verdict.notes += seen.notes
    return Result(verdict.to_json(), list(verdict_blocks(verdict)), verdict.passed)


def check(
    claim: Claim,
    *,
    effort: str = "default",
    engines: str | Sequence[str] = ENGINES,
    examples: int | None = None,
    seed: int = 0,
    timeout: float = Settings.timeout,
    store: str | os.PathLike[str] | None = None,
) -> Result:
    """Run a claim or a worst case, and return its result. Nothing is stored without `store`.

    The options are those of pytest's `--claims-effort` and the like, and `store` is a folder.
    The result of a parametrized claim holds a result for each value, under that one's name.
    Ctrl-C prints what has been reached, stores its witness, and is raised again.
    """
    settings, folder = checked_settings(effort, engines, examples, seed, timeout), None
    if store is not None:
        check_store(store)
        folder = Store(Path(store))
    results = {name: _checked(each, settings, folder) for name, each in _variants(claim).items()}
    if list(results) == [claim.name]:
        return results[claim.name]
    blocks = [block for result in results.values() for block in result._blocks]
    return Result(results, blocks, all(results.values()))


def _case(given: Given) -> tuple[Case, str | None]:
    """The case, and the name of the claim that it is stored for."""
    if isinstance(given, str | os.PathLike):
        try:
            stored = read_stored(Path(given))
        except InputError:
            return read_instance(Path(given)), None
        return stored.witness.case, stored.claim.name
    if isinstance(given, Case | Instance):
        return (given if isinstance(given, Case) else Case(given)), None
    try:
        return Case.from_json(dict(given)), None
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"replay takes a path, an Instance, a Case or a counterexample, not {given!r:.60}"
        ) from None


def replay(
    claim: Claim,
    witness: Given = "counterexamples",
    *,
    pdb: bool = False,
    timeout: float = Settings.timeout,
) -> Result:
    """Call a claim or a worst case on one instance, as exactly as a run does. Nothing is stored.

    `witness` is a store, a stored file, an instance file, an Instance, a Case, or the
    `counterexample` of a result. With `pdb`, the debugger opens where the call has ended.
    The result is true only if the instance satisfies the claim, or has a value under a worst case.
    """
    check_timeout(timeout)
    each = _variants(claim)

    def variant_for(name: str | None) -> Variant:
        if variant := each.get(name or "") or each.get(claim.name):
            return variant
        raise InputError(
            f"{claim.name} is parametrized, so replay needs the stored file of one of its names: "
            f"{', '.join(each)}"
        )

    if isinstance(witness, str | os.PathLike) and os.path.isdir(witness):
        witness = Store(Path(witness)).path(variant_for(None).claim.name)
    case, name = _case(witness)
    variant, instance = variant_for(name), case.to_json()
    result, reason = try_instance(variant.claim, case, timeout)
    remarks = [reason, variant.remark]
    if not (lacking := [v.name for v in claim.domain.variables if v.name not in case.variables]):
        seen = review(variant.claim, instance, timeout, own_keyboard(pdb), reason)
        print(seen.printed, end="")
        remarks += seen.notes
    elif pdb:
        remarks.append(f"Prints and the debugger need a value for {' and '.join(lacking)}.")
    name, reason = variant.claim.name, " ".join(filter(None, remarks))
    replayed = Result(
        {"name": name, "result": result, "reason": reason, "instance": instance},
        [Heading(f"{name}: {result}"), *instance_blocks(instance), Paragraph(reason)],
        result in ("satisfied", "measured"),
    )
    vars(replayed)["case"] = case
    return replayed
