"""Reads the user's gene sets, from a file or a mapping."""

import csv
import gzip
import json
import os
import re
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from mcd.errors import DataError
from mcd.genes import layouts
from mcd.reading import limits
from mcd.reading.cells.workbook import is_workbook, read_workbook
from mcd.reading.choices import Choices
from mcd.reading.notes import Notes

GeneSets = dict[str, tuple[str, ...]]
_FORMAT = (
    "A GMT file has a line for each set: its name, a description and its genes, between tabs. A "
    "table with a column for each set, or a line for each set and gene, will do too."
)


def as_gene_sets(given: str | os.PathLike[str] | Mapping[str, Iterable[str]]) -> GeneSets:
    """Return the sets in a file, or in a mapping of names to genes."""
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        try:
            with path.open("rb") as file:
                return read_gmt(file.read(limits.MAX_FILE_BYTES + 1), path.name)
        except OSError as error:
            raise DataError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if isinstance(given, pd.DataFrame):
        return read_gmt(given.to_csv(sep="\t", index=False).encode(), "The table of gene sets")
    if not isinstance(given, Mapping) or not all(map(_is_list, given.values())):
        raise DataError("gene_sets must be the path of a GMT file, or map names to lists of genes.")
    return {str(name): tuple(map(str, genes)) for name, genes in given.items()}


def read_gmt(content: bytes, name: str) -> GeneSets:
    """Return the sets in a file's content: text in any layout, a workbook or JSON.

    A name that comes again with other genes is numbered, as a repeated variable is.
    """
    sets: GeneSets = {}
    for title, listed in _read_listed(content, name):
        genes, label, repeat = tuple(dict.fromkeys(filter(None, listed))), title, 1
        while sets.get(label, genes) != genes:
            repeat += 1
            label = f"{title} ({repeat})"
        sets[label] = genes
    some = [gene for genes in sets.values() for gene in genes[:10]]
    # A table of measurements has rows and columns too.
    if 2 * sum(bool(layouts.FRACTION.fullmatch(gene)) for gene in some) >= len(some):
        raise DataError(f"{name} holds no gene set. {_FORMAT} Choose another file.")
    return sets


def _read_listed(content: bytes, name: str) -> layouts.Listed:
    if is_workbook(content):
        lines = _cells_of_workbook(content, name)
    elif re.match(r'\s*\{\s*"', text := _text(content, name)):
        return _listed_in_json(text, name)
    else:
        lines = _cells_by_line(text, name)
    return layouts.split_lists(_listed(lines, name)) if lines else []


def _cells_of_workbook(content: bytes, name: str) -> dict[int, list[str]]:
    notes = Notes()
    try:
        with limits.within(None):
            rows = read_workbook(content, Choices(), notes).rows
    except DataError as error:
        raise DataError(f"{name}: {error} {_FORMAT}") from None
    if len(notes.settled["sheets"]) > 1:
        raise DataError(f"{name} has several sheets. Save the one with the gene sets as CSV.")
    lines = {int(number): rows.row(row) for row, number in enumerate(rows.lines)}
    return {number: cells for number, cells in lines.items() if any(cells)}


def _listed_in_json(text: str, name: str) -> layouts.Listed:
    """Read a mapping of names to genes, or to the records that MSigDB writes."""
    with suppress(ValueError, RecursionError):
        records = json.loads(text).items()
        sets: dict = {k: v.get("geneSymbols") if isinstance(v, dict) else v for k, v in records}
        if all(isinstance(genes, list) for genes in sets.values()):
            return [(title, list(map(str, genes))) for title, genes in sets.items()]
    raise DataError(f"{name} is JSON, but does not map names to lists of genes. {_FORMAT}")


def _cells_by_line(text: str, name: str) -> dict[int, list[str]]:
    """Return the cells of each line that is neither blank nor a comment, on its number."""
    numbered = enumerate(text.splitlines(), start=1)
    lines = {number: line for number, line in numbered if line.strip() and line[0] != "#"}
    first = next(iter(lines.values()), "")
    if "\t" in first:
        rows = [line.split("\t") for line in lines.values()]
    else:
        try:
            delimiter = max(",;", key=first.count)
            rows = [next(csv.reader([line], delimiter=delimiter)) for line in lines.values()]
        except csv.Error:
            raise DataError(f"{name} holds no gene set. {_FORMAT} Choose another file.") from None
    cells = ([cell.strip().strip('"') for cell in row] for row in rows)
    return {number: row for number, row in zip(lines, cells, strict=True) if any(row)}


def _listed(lines: dict[int, list[str]], name: str) -> layouts.Listed:
    rows, ending = list(lines.values()), Path(name.lower().removesuffix(".gz")).suffix
    if ending != ".gmt" and (
        listed := layouts.in_one_list(rows, name.partition(".")[0]) or layouts.in_a_grid(rows)
    ):
        return listed
    if listed := layouts.in_long_form(rows, is_gmt=ending == ".gmt"):
        return listed
    if ending != ".gmt" and (listed := layouts.in_columns(rows, is_gmx=ending == ".gmx")):
        return listed
    for number, row in lines.items():
        if len(row) < 2 or not row[0]:
            raise DataError(f"Line {number} of {name} is no gene set. {_FORMAT} Correct the line.")
    return layouts.in_rows(rows)


def _text(content: bytes, name: str) -> str:
    try:
        if content.startswith(b"\x1f\x8b"):
            unpacker = zlib.decompressobj(wbits=31)
            content = unpacker.decompress(content, limits.MAX_FILE_BYTES + 1)
            if not unpacker.eof and len(content) <= limits.MAX_FILE_BYTES:
                raise gzip.BadGzipFile
        if len(content) > limits.MAX_FILE_BYTES:
            raise DataError(f"{name} is too large for gene sets. Use one collection at a time.")
        if content.startswith((b"\xff\xfe", b"\xfe\xff")):
            return content.decode("utf-16")
        if b"\0" not in content:
            try:
                return content.decode("utf-8-sig")
            except UnicodeDecodeError:
                return content.decode("cp1252")
    except (zlib.error, gzip.BadGzipFile, UnicodeDecodeError):
        pass
    raise DataError(f"{name} is damaged, or is not text. {_FORMAT} Save it as text.")


def _is_list(genes: object) -> bool:
    return isinstance(genes, Iterable) and not isinstance(genes, str)


_MSIGDB_NAME = re.compile(r"(?:HALLMARK|REACTOME|WP|KEGG|BIOCARTA|PID|GOBP|GOCC|GOMF)_([A-Z0-9_]+)")
_WORDS = """
    an as by in is it we of on or to up via and the for not due its non cap cell set type two one
    low key fat red age eye gap how all out impact CoA mRNA rRNA tRNA miRNA miRNAs KRAS GPCR GTPase
    GTPases MAPK VEGF EGFR PPAR STAT mTOR mTORC1 p53 Wnt Notch Golgi SARS CoV COVID NAFLD
"""
_SPELLINGS = {word.upper(): word for word in _WORDS.split()} | {
    "A": "A",
    "DN": "down",
    "TNFA": "TNF-alpha",
    "NFKB": "NF-kB",
    "G2M": "G2/M",
}
_LONGEST_ACRONYM = 3


def readable_title(name: str, spellings: Mapping[str, str] | None = None) -> str:
    """Return a name in MSigDB's style as words, and any other name as it is.

    `spellings` maps further words, in capitals, to the way they are written.
    """
    if not (match := _MSIGDB_NAME.fullmatch(name)):
        return name
    words = [_spell(word, spellings or {}) for word in match[1].split("_") if word]
    return capitalised(" ".join(words)) or name


def capitalised(title: str) -> str:
    """Capitalise the first word, unless its case has a meaning, as in mRNA or p53."""
    return re.sub(r"^[a-z](?=[a-z]*\b)", lambda first: first[0].upper(), title)


def _spell(word: str, spellings: Mapping[str, str]) -> str:
    if known := _SPELLINGS.get(word) or spellings.get(word):
        return known
    return word.lower() if word.isalpha() and len(word) > _LONGEST_ACRONYM else word
