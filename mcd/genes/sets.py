"""Reads the user's gene sets, from a file or a mapping."""

import csv
import io
import json
import os
import re
from collections import ChainMap
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from mcd.errors import DataError
from mcd.genes import layouts
from mcd.reading.cells.decoding import decode_lines
from mcd.reading.cells.source import PathOrFile, open_source
from mcd.reading.cells.workbook import is_workbook, read_workbook
from mcd.reading.choices import Choices
from mcd.reading.notes import Notes

GeneSets = dict[str, tuple[str, ...]]
_JSON = re.compile(r'\s*\{\s*"')


def as_gene_sets(given: str | os.PathLike[str] | Mapping[str, Iterable[str]]) -> GeneSets:
    """Return the sets in a file, or in a mapping of names to genes."""
    if isinstance(given, str | os.PathLike):
        return read_gmt(given, Path(given).name)
    if isinstance(given, pd.DataFrame):
        return read_gmt(given.to_csv(sep="\t", index=False).encode(), "The table of gene sets")
    if not isinstance(given, Mapping) or not all(map(_is_list, given.values())):
        raise DataError("gene_sets must be the path of a GMT file, or map names to lists of genes.")
    return {str(name): tuple(map(str, genes)) for name, genes in given.items()}


def read_gmt(file: bytes | PathOrFile, name: str) -> GeneSets:
    """Return the sets in a file or its content: text in any layout, a workbook or JSON.

    A name that comes again with other genes is numbered, as a repeated variable is.
    """
    sets: GeneSets = {}
    for title, listed in _read(io.BytesIO(file) if isinstance(file, bytes) else file, name):
        genes, label, repeat = tuple(dict.fromkeys(filter(None, listed))), title, 1
        while sets.get(label, genes) != genes:
            repeat += 1
            label = f"{title} ({repeat})"
        sets[label] = genes
    some = [gene for genes in sets.values() for gene in genes[:10]]
    # A table of measurements has rows and columns too.
    if 2 * sum(bool(layouts.FRACTION.fullmatch(gene)) for gene in some) >= len(some):
        raise DataError(f"{name} holds no gene set. {layouts.FORMAT} Choose another file.")
    return sets


def _read(file: PathOrFile, name: str) -> layouts.Listed:
    notes, text = Notes(), ""
    try:
        if is_workbook(content := open_source(file).content):
            sheet = read_workbook(content, Choices(), notes).rows
            rows = {int(number): sheet.row(row) for row, number in enumerate(sheet.lines)}
        else:
            text = "\n".join(decode_lines(content, None, notes)[0])
            rows = {} if _JSON.match(text) else _split(text)
    except (DataError, csv.Error) as error:
        cause = str(error).partition(". ")[0]  # the reader's remedy is for tables of numbers
        raise DataError(f"{name}: {cause}. {layouts.FORMAT} Choose another file.") from None
    if len(notes.settled.get("sheets", ())) > 1:
        raise DataError(f"{name} has several sheets. Save the one with the gene sets as CSV.")
    return _in_json(text, name) if _JSON.match(text) else layouts.sets_in(rows, name)


def _in_json(text: str, name: str) -> layouts.Listed:
    """Read a mapping of names to genes, or to the records that MSigDB writes."""
    with suppress(ValueError, RecursionError):
        records = json.loads(text).items()
        sets: dict = {k: v.get("geneSymbols") if isinstance(v, dict) else v for k, v in records}
        if all(isinstance(genes, list) for genes in sets.values()):
            return [(title, list(map(str, genes))) for title, genes in sets.items()]
    raise DataError(f"{name} is JSON, but does not map names to lists of genes. {layouts.FORMAT}")


def _split(text: str) -> dict[int, list[str]]:
    """Return the cells of each line that is neither blank nor a comment, on its number."""
    numbered = enumerate(text.split("\n"), start=1)
    lines = {n: line for n, line in numbered if line.strip() and line[0] != "#"}
    first = next(iter(lines.values()), "")
    mark = "\t" if "\t" in first else max(",;", key=first.count)

    def cells(line: str) -> list[str]:
        return line.split(mark) if mark == "\t" else next(csv.reader([line], delimiter=mark))

    return {n: [cell.strip().strip('"') for cell in cells(line)] for n, line in lines.items()}


def _is_list(genes: object) -> bool:
    return isinstance(genes, Iterable) and not isinstance(genes, str)


_MSIGDB_NAME = re.compile(r"(?:HALLMARK|REACTOME|WP|KEGG|BIOCARTA|PID|GOBP|GOCC|GOMF)_([A-Z0-9_]+)")
_WORDS = """
    an as by in is it we of on or to up via and the for not due its non cap cell set type two one
    low key fat red age eye gap how all out impact CoA mRNA rRNA tRNA miRNA miRNAs KRAS GPCR GTPase
    GTPases MAPK VEGF EGFR PPAR STAT mTOR mTORC1 p53 Wnt Notch Golgi SARS CoV COVID NAFLD
"""
_SPELLINGS = {word.upper(): word for word in _WORDS.split()}
_SPELLINGS |= {"A": "A", "DN": "down", "TNFA": "TNF-alpha", "NFKB": "NF-kB", "G2M": "G2/M"}


def readable_title(name: str, spellings: dict[str, str] | None = None) -> str:
    """Return a name in MSigDB's style as words, and any other name as it is.

    `spellings` maps further words, in capitals, to the way they are written.
    """
    if not (match := _MSIGDB_NAME.fullmatch(name)):
        return name
    known = ChainMap(_SPELLINGS, spellings or {})
    words = (  # an unknown word of up to three letters is taken for an acronym
        known.get(word) or (word.lower() if word.isalpha() and len(word) > 3 else word)
        for word in match[1].split("_")
    )
    return capitalised(" ".join(filter(None, words))) or name


def capitalised(title: str) -> str:
    """Capitalise the first word, unless its case has a meaning, as in mRNA or p53."""
    return re.sub(r"^[a-z](?=[a-z]*\b)", lambda first: first[0].upper(), title)
