"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from urllib.parse import parse_qsl, urlsplit

import pytest

from mcd.cli import build_parser
from tests.browser import ROOT
from tests.pages import open_page

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def find(pattern, path):
    return re.findall(pattern, path.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def found_in_docs(pattern):
    return [pytest.param(path, each, id=path.name) for path in DOCS for each in find(pattern, path)]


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
    ("path", "command"), found_in_docs(r"^mcd ((?:explore|fit|simulate) .*?[^\\])$")
)
def test_commands_parse(path, command):
    words = shlex.split(command.replace("\\\n", " "), comments=True)
    assert build_parser().parse_args(words).command == words[0]


@pytest.mark.parametrize(("path", "target"), found_in_docs(r"\]\((?!http)([^)#]+)"))
def test_links_to_files_exist(path, target):
    assert (path.parent / target).exists()


@pytest.mark.parametrize(("path", "url"), found_in_docs(r"\((http://localhost:8501/[^)]*)"))
def test_links_to_the_app_open_as_written(path, url):
    link = urlsplit(url)
    app = open_page(link.path.strip("/") or "home", **dict(parse_qsl(link.query)))
    assert not app.error
    assert not app.toast
