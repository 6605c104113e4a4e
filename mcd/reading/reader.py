"""`read_table`: recognise the input, read it by declaration or by guess, and make the table."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from mcd.choice import documents
from mcd.errors import DataError
from mcd.reading import limits
from mcd.reading.cells.decoding import decode_lines
from mcd.reading.cells.rows import Document
from mcd.reading.cells.source import PathOrFile, file_name, open_source
from mcd.reading.choices import Choices
from mcd.reading.declared.anndata import AnnData, read_anndata
from mcd.reading.declared.overrides import follow_choices
from mcd.reading.formats import read_if_declared, read_source
from mcd.reading.guessed.frames import as_pandas, read_array, read_frame
from mcd.reading.guessed.steps import guess_structure
from mcd.reading.keywords import READING
from mcd.reading.matrix import Matrix
from mcd.reading.matrix.assembly import assemble
from mcd.reading.notes import Notes
from mcd.reading.samples.cls_files import find_cls_beside
from mcd.reading.table import Table, UnreadTable

_KNOWN_AT_FAILURE = ("preview", "sheets", "sections", "columns", "file_columns", "quantities")


@documents(READING)
def read_table(
    path: object,
    samples_in: str | None = None,
    *,
    sheet: str | None = None,
    header: bool | None = None,
    first_line: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    na_values: Sequence[str] = (),
    encoding: str | None = None,
    id_column: str | Literal[False] | None = None,
    annotations: Sequence[str] | None = None,
    classes: str | Literal[False] | None = None,
    sample_sheet: object = None,
    section: str | None = None,
    quantity: str | Literal[False] | None = None,
    pivot: Sequence[str] | Literal[False] | None = None,
    missing_codes: Sequence[float] | None = None,
    keep_controls: bool = False,
    exact_labels: bool = False,
    cls_order: str | None = None,
    set_aside: Sequence[str] = (),
    measurements: Sequence[str] = (),
    include: Sequence[str] = (),
    memory: float | None = None,
) -> Table:
    """Read a table of measurements into samples × variables. Whatever is None is guessed.

    Parameters
    ----------
    path : path, binary file object, data frame, 2-D array or AnnData
        A file's format is recognised by its content, and a 10x Genomics folder counts as a file.
        A pandas, polars or Arrow frame is read as the same table saved as CSV would be.
    {choices}
    include : list of str
        Genes to keep when a large sparse matrix is cut down to its most variable genes.

    Returns
    -------
    Table
        The values, classes and covariates, with a note for each guess.

    Raises
    ------
    DataError
        If the file cannot be read as a table of numbers, naming the cause and the remedy.

    Examples
    --------
    >>> import io, mcd
    >>> table = mcd.read_table(io.BytesIO(b"gene,s1,s2,s3\\nTP53,5,8,2\\nMYC,7,1,4\\n"))
    >>> table.values.columns.tolist()
    ['TP53', 'MYC']
    """
    choices = Choices(
        samples_in=samples_in,
        sheet=sheet,
        header=header,
        first_line=first_line,
        separator=separator,
        decimal=decimal,
        na_values=_as_names(na_values),
        encoding=encoding,
        id_column=id_column,
        annotations=[annotations] if isinstance(annotations, str) else annotations,
        classes=classes,
        section=section,
        quantity=quantity,
        pivot=pivot,
        missing_codes=missing_codes,
        keep_controls=keep_controls,
        exact_labels=exact_labels,
        cls_order=cls_order,
        set_aside=_as_names(set_aside),
        measurements=_as_names(measurements),
        include=_as_names(include),
        memory=memory,
    )
    try:
        return _read(path, sample_sheet, choices)
    except UnreadTable as failure:
        # A sample sheet settles an uncertain orientation, by fitting the other one.
        for remedy in failure.remedies if sample_sheet is not None else ():
            if other := remedy.keywords.get("samples_in"):
                with suppress(UnreadTable):
                    table = _read(path, sample_sheet, replace(choices, samples_in=str(other)))
                    table.notes.append(f"Samples are in {other}, as the sample sheet shows.")
                    return table
        raise


def read_text(path: PathOrFile) -> str:
    """Return the text of a side file, unpacked, in any encoding and without a byte-order mark."""
    with limits.within(None):
        lines, _ = decode_lines(open_source(path).content, None, Notes())
    return "\n".join(lines)


def _as_names(given: object) -> list[str]:
    names = np.atleast_1d(np.array(() if given is None else given, dtype=object))
    return [str(name) for name in names]


def _read(data: Any, sample_sheet: object, choices: Choices) -> Table:
    notes = Notes()
    frame = as_pandas(data)
    # A frame is in memory already, so there is nothing to refuse it for.
    memory = choices.memory or (None if frame is None else math.inf)
    try:
        # Infinite cells are allowed, and guessing does arithmetic on them.
        with limits.within(memory), np.errstate(invalid="ignore", over="ignore"):
            found = _open(data, choices, notes) if frame is None else read_frame(frame, notes)
            if isinstance(found, Document):
                found = read_if_declared(found, choices, notes)
            if isinstance(found, Document):
                found = guess_structure(found, choices, notes)
            else:
                found = follow_choices(found, choices, notes)
            _note_format(choices, notes)
            if sample_sheet is None and notes.settled["format"].startswith("GCT"):
                sample_sheet = find_cls_beside(data, len(found.samples), notes)
            return assemble(found, sample_sheet, choices, notes)
    except DataError as error:
        raise _as_failure(error, file_name(data), notes) from error.__cause__


def _open(data: Any, choices: Choices, notes: Notes) -> Matrix | Document:
    if isinstance(data, AnnData):
        return read_anndata(data, choices, notes)
    if sparse.issparse(data):
        return read_array(data, notes)
    source = open_source(data)
    notes.settle(packings=source.packings)
    return read_source(source, choices, notes)


def _note_format(choices: Choices, notes: Notes) -> None:
    settled = notes.settled
    packed = f" ({', '.join(packings)})" if (packings := settled.get("packings")) else ""
    notes.sentences.insert(0, f"Read as {settled['format']}{packed}.")
    if choices.sheet is not None and not settled.get("sheets"):
        notes.add("The file is not a workbook, so the choice of sheet has no effect.")
    if choices.quantity and not settled.get("quantities"):
        notes.add("The table holds one quantity, so the choice of quantity has no effect.")


def _as_failure(error: DataError, name: str, notes: Notes) -> UnreadTable:
    if isinstance(error, limits.TooLarge):
        notes.offer(str(error), f"Allow {error.needed:,} GB", memory=error.needed)
    failure = UnreadTable(f"{name}: {error}" if name else str(error))
    failure.remedies = notes.remedies
    for attribute in _KNOWN_AT_FAILURE:
        if attribute in notes.settled:
            setattr(failure, attribute, notes.settled[attribute])
    return failure
