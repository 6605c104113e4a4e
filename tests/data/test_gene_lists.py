"""Names as people hold them, in lists and in GMT files."""

import gzip

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.genes.sets import as_gene_sets, read_gmt

NAMES = ["ENSG00000141510.17", "ENSG00000012048", "MARCH1", "MARCH1 (2)", "1.5", "1.25"]
VALUES = pd.DataFrame(
    np.random.default_rng(0).normal(size=(20, 6)) * np.arange(1, 7), columns=NAMES
)
SYMBOLS = ["TP53", "BRCA1 /// RNF53", None, None, "two words", None]
DATA = mcd.Dataset("t", VALUES, aliases=pd.DataFrame({"symbol": SYMBOLS}, NAMES))


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("ensg00000141510", [0]),
        ("ENSG00000141510.3, ENSG00000012048.9", [0, 1]),
        ("rnf53 tp53", [1, 0]),
        ("March1\nTwo Words", [2, 3, 4]),
        ("1.25", [5]),
    ],
)
def test_a_list_matches_any_spelling(text, places):
    data = mcd.prepare(DATA, mcd.Recipe(screening="list", names=text))
    assert data.names == [NAMES[place] for place in places]
    assert not data.cautions


def test_a_list_is_never_passed_over_in_silence():
    assert "was not used" in mcd.prepare(DATA, mcd.Recipe(names="TP53")).cautions[0]
    with pytest.raises(mcd.DataError, match=r"Not found: 'EGFR'.*as the table has them"):
        mcd.prepare(DATA, mcd.Recipe(screening="list", names="EGFR"))


def test_a_variable_can_be_kept_despite_screening():
    data = mcd.prepare(DATA, mcd.Recipe(screening="variance", count=2, include=["tp53", "EGFR"]))
    assert data.names[2:] == NAMES[:1]
    assert [step.split()[0] for step in data.steps] == ["Set", "Kept", "Also"]
    assert "'EGFR'" in data.cautions[1]


GMT = "=α set\thttp://x\tA\tB\tA\t\n\nB\t\tC\nB\t\tD\nempty\tna\t\n"


@pytest.mark.parametrize(
    "content",
    [
        GMT.encode(),
        GMT.replace("\n", "\r\n").encode("utf-8-sig"),
        GMT.encode("utf-16"),
        gzip.compress(GMT.encode()),
    ],
    ids=["plain", "windows", "utf-16", "gzip"],
)
def test_gmt_files_as_they_are_saved(content):
    expected = {"=α set": ("A", "B"), "B": ("C",), "B (2)": ("D",), "empty": ()}
    assert read_gmt(content, "sets.gmt") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\n\n", "holds no gene set"),
        (b"a\tb\tc\nset,na,A,B\n", "line 'set,na,A,B' of sets.gmt"),
        (b"PK\x03\x04\0\0", "damaged"),
        (gzip.compress(GMT.encode())[:-9], "damaged"),
    ],
    ids=["empty", "blank", "commas", "binary", "cut short"],
)
def test_a_damaged_gmt_file_gets_the_cause_and_the_format(content, message):
    with pytest.raises(mcd.DataError, match=f"{message}.*between tabs"):
        read_gmt(content, "sets.gmt")


@pytest.mark.parametrize("given", ["absent.gmt", {"set": "TP53"}, ["TP53"]])
def test_other_things_are_no_gene_sets(given):
    with pytest.raises(mcd.DataError):
        as_gene_sets(given)
