import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from qspcheck import Case, Instance
from qspcheck.evidence.certificate import certify
from qspcheck.evidence.store import Store
from qspcheck.evidence.verdict import Verdict
from qspcheck.evidence.witness import Description, Witness
from qspcheck.paper.outline import OUTLINE
from qspcheck.report.figures import picture
from qspcheck.report.html import page
from tests.claiming import FALSE_CLAIM, HEADER, ROOT, claims_of
from tests.report.test_exports import NASTY

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# Frames get their exact width, which a headless window does not. The result is read off the DOM.
PROBE = """<body><script>
for (const width of [1280, 360]) {
  const frame = document.createElement("iframe");
  frame.width = width;
  frame.srcdoc = PAGE;
  frame.onload = () => {
    const page = frame.contentDocument, root = page.documentElement;
    const drawn = [...page.querySelectorAll("svg .contours")].filter(c => c.getBBox().width > 50);
    document.body.append(
      `[${width}: overflow ${root.scrollWidth - root.clientWidth}, pictures ${drawn.length}, ` +
      `scripts ${page.scripts.length}]`);
  };
  document.body.append(frame);
}
</script>"""


def with_proofs(worst):
    return [{**case, "proof": "all"} for case in worst["cases"]]


@pytest.fixture(scope="module")
def results():
    stored = Store(ROOT / "counterexamples").readable().values()
    verdicts = [
        Verdict(c, "refuted", witness=w, sizes={(2, 1): 5}) for c, w in stored if not w.worst
    ]
    worst = [
        Verdict(claim, "measured", witness=w._replace(worst={"sizes": with_proofs(w.worst)}))
        for claim, w in stored
        if w.worst
    ]
    worst[0].claim = NASTY._replace(name="nasty", sense="max")
    sizes = {(n, m): 123456 for n in range(1, 7) for m in range(1, 7)}
    verdicts.append(Verdict(NASTY, "holds", sizes=sizes, ranks={0: 1, 2: 9}))
    verdicts.append(Verdict(Description("broken"), "error", error="<script>it raised</script>"))
    claims, worst_cases = ([verdict.to_json() for verdict in part] for part in (verdicts, worst))
    return {"format": 1, "claims": claims, "worst_cases": worst_cases}


def test_the_page_is_self_contained_and_a_statement_stays_text(results):
    html = page(results)
    assert not re.search(r"<script|<link|<img|\bsrc=|@import|href=\"(?!#)|url\((?!#)", html)
    assert "&lt;script&gt;alert(1)" in html and "123,456" in html
    assert "Verdicts that were not expected: 2." in html


def test_the_page_follows_the_paper_and_keeps_a_users_claims_apart(results):
    html = page(results)
    marks = ["What is false", "How bad it can get", "Theorem 1", "drawback 1", "Theorem 3: Gupta"]
    places = [
        html.rindex(f"{mark}") if k < 2 else html.index(mark, html.index('class="part"'))
        for k, mark in enumerate(marks)
    ]
    assert places == sorted(places) and html.index("Your own claims") > places[-1]
    assert "The best prime cover costs 1, but the optimum is 0." in html
    assert "grows without bound" in html


def test_the_outline_has_every_shipped_claim_once():
    modules = [path for path in (ROOT / "claims").glob("*.py") if not path.name.startswith("test_")]
    shipped = [name for path in modules for name in claims_of(path)]
    assert sorted(name for names in OUTLINE.values() for name in names) == sorted(shipped)


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_in_chromium_wide_and_narrow(results, tmp_path):
    quoted = json.dumps(page(results)).replace("</", "<\\/")
    (tmp_path / "probe.html").write_text(PROBE.replace("PAGE", quoted))
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run([CHROMIUM, *flags], capture_output=True, text=True, timeout=120).stdout
    assert sorted(re.findall(r"\[\d+: .*?\]", dom)) == [
        f"[{width}: overflow 0, pictures 9, scripts 0]" for width in (1280, 360)
    ]


@pytest.mark.parametrize(("kind", "corners"), [("cover", 5), ("pack", 3), ("partition", 2)])
def test_the_picture_has_the_right_region_and_path(kind, corners):
    case = Case(Instance(kind, [[1, 1]], [1, 1], [[1, 0], [0, 1]]), (1, 0))
    drawn = picture(Witness(case.to_json(), certify(case), ""))
    assert len(set(drawn.region)) == corners
    assert drawn.path[0] in drawn.region
    assert len(drawn.arrows) == (2 if kind == "cover" else 0)


def test_report_runs_shipped_and_own_claims_and_leaves_only_its_file(tmp_path):
    (tmp_path / "claims").mkdir()
    (tmp_path / "claims" / "mine.py").write_text(HEADER + FALSE_CLAIM)
    environment = {**os.environ, "PYTEST_ADDOPTS": "-k 'primes_suffice or step_2'"}
    command = [sys.executable, "-m", "qspcheck", "report", "--json"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert {c["name"] for c in json.loads(done.stdout)["claims"]} == {
        "primes_suffice",
        "step_2_lp_is_bounded",
    }
    assert "The paper&#39;s example" in (tmp_path / "qspcheck-report.html").read_text(
        encoding="utf-8"
    )
    assert not (tmp_path / "counterexamples").exists()
    assert "primes_suffice" in done.stderr
    assert "primes_suffice.json" not in done.stdout + done.stderr


def test_report_from_saved_results_checks_their_certificates(cli, results, tmp_path):
    saved = tmp_path / "results.json"
    saved.write_text(json.dumps(results))
    assert cli("report", "--results", saved, "-o", "out.html")[0] == 0
    assert (tmp_path / "out.html").read_text(encoding="utf-8") == page(results)
    saved.write_text(json.dumps(results).replace('"optimum": 0', '"optimum": 5'))
    assert cli("report", "--results", saved)[0] == 2


@pytest.mark.parametrize("part", ["claims", "worst_cases"])
@pytest.mark.parametrize(
    ("key", "value"),
    [("verdict", "proved"), ("exact", "false"), ("exact", 1), ("exact", None), ("sense", "least")],
)
def test_a_page_never_says_more_than_its_file(cli, results, tmp_path, part, key, value):
    damaged = {"format": 1, "claims": [], part: [results[part][0] | {key: value}]}
    (saved := tmp_path / "results.json").write_text(json.dumps(damaged))
    code, _, error = cli("report", "--results", saved)
    assert code == 2 and key in error.partition("damaged")[2]
    assert not list(tmp_path.glob("*.html"))
