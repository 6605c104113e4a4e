"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import pytest

import mcd
from mcd.cli import build_parser
from mcd.pipeline.choices import CHOICES
from tests.browser import ROOT
from tests.pages import open_page

DOCS = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def find(pattern, path):
    return re.findall(pattern, path.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def found_in_docs(pattern):
    return [pytest.param(path, each, id=path.name) for path in DOCS for each in find(pattern, path)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", [path for path in DOCS if find("```python", path)], ids=lambda path: path.name
)
def test_python_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in find(r"```python\n(.*?)```", path):
        exec(compile(block, str(path), "exec"), names)
    assert len(names) > 1


@pytest.mark.parametrize(
    ("path", "command"), found_in_docs(r"^mcd ((?:analyse|explore|fit|lesson|simulate) .*?[^\\])$")
)
def test_commands_parse(path, command):
    words = shlex.split(command.replace("\\\n", " "), comments=True)
    assert build_parser().parse_args(words).command == words[0]


@pytest.mark.slow
def test_the_walk_through_prints_what_it_shows(tmp_path):
    programs = {"python": [sys.executable], "mcd": [sys.executable, "-m", "mcd"]}
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONUTF8": "1"}, "encoding": "utf-8"}
    manual, printed = ROOT / "docs/analyse.md", ""
    for line in find(r"```sh\n([^\n]*)\n```\s*```text", manual):
        program, *words = shlex.split(line)
        printed += subprocess.check_output([*programs[program], *words], **options)
    shown = "".join(find(r"```text\n(.*?)```", manual)).splitlines()
    assert shown
    assert [line for line in shown if line not in printed] == []


def test_the_manual_names_everything_public():
    pages = (ROOT / "docs").glob("*.md")
    named = {name for path in pages for name in find(r"`(\w+)", path)}
    assert {*mcd.__all__, *mcd.METHODS, *CHOICES} - named == set()


def test_the_index_lists_every_page():
    pages = {path.name for path in (ROOT / "docs").glob("*.md")}
    assert set(find(r"\]\(([^)]+)", ROOT / "docs/README.md")) == pages - {"README.md"}


@pytest.mark.parametrize(("path", "link"), found_in_docs(r"\]\((?!http)([^)]+)"))
def test_links_lead_to_a_file_and_its_heading(path, link):
    name, _, anchor = link.partition("#")
    target = path.parent / name if name else path
    assert target.exists()
    if anchor:
        headings = (each.lower().replace(" ", "-") for each in find(r"^#+ ([^\n]+)", target))
        assert anchor in [re.sub(r"[^\w-]", "", heading) for heading in headings]


@pytest.mark.slow
@pytest.mark.parametrize(("path", "url"), found_in_docs(r"\((http://localhost:8501/[^)]*)"))
def test_links_to_the_app_open_as_written(path, url):
    link = urlsplit(url)
    app = open_page(link.path.strip("/") or "home", **dict(parse_qsl(link.query)))
    assert not app.error
    assert not app.toast
