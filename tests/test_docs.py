"""The manual's examples run. A page's `sh` blocks are one script; `text` blocks need a QPU, a cluster or a shell."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from oracles import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = ROOT / "docs" / "reference.md"

# An answer's exit code is no failure.
PRELUDE = """set -euo pipefail
sat2ising() { "$PYTHON" -m sat2ising "$@" || { code=$?; [[ $code =~ ^[123]0$ ]] || return $code; }; }
"""


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page):
    text = page.read_text()
    shutil.copytree(SAMPLES, "cnf_samples")
    script = PRELUDE + "".join(re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S))
    environment = os.environ | {"PYTHON": sys.executable, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    result = subprocess.run(["bash", "-c", script], env=environment, capture_output=True)
    assert result.returncode == 0, result.stderr
    session = "".join(re.findall(r"^```pycon\n(.*?)^```", text, re.M | re.S))
    assert not doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)).failed


def prose_of(page):
    """Return a page without its blocks of code, in which `#` starts no heading and `](` no link."""
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors_of(page):
    """Return the anchors that GitHub gives to a page's headings. A repeated one gets -1, -2 and so on."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    counts = Counter(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{anchor}-{number}" if number else anchor for anchor, count in counts.items() for number in range(count)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    broken = []
    for link in re.findall(r"\]\((?!http)([^)]+)\)", prose_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert not broken


def test_the_reference_is_up_to_date():
    generated = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["reference"]()
    assert REFERENCE.read_text(encoding="utf-8") == generated, "docs/reference.md is stale: run `make reference`"
