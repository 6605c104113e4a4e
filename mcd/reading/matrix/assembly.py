"""Make the `Table` from a `Matrix`: the steps that are the same for every format."""

from collections import Counter
from itertools import compress

import pandas as pd

from mcd.reading import quantities, vocabulary
from mcd.reading.matrix import Matrix
from mcd.reading.matrix.aliases import gather_aliases
from mcd.reading.matrix.controls import without_controls
from mcd.reading.matrix.expansion import make_dense
from mcd.reading.matrix.missing_codes import blank_codes
from mcd.reading.samples.classes import FROM_NAMES, Claim, choose_classes, describe_classes
from mcd.reading.samples.covariates import gather_covariates
from mcd.reading.samples.fields import list_fields
from mcd.reading.state import Reading
from mcd.reading.table import Table
from mcd.wording import counted, listed, quoted


def assemble(matrix: Matrix, reading: Reading) -> Table:
    """Set controls aside, blank the missing codes, choose the classes and gather the covariates."""
    settled = reading.settled
    reading.notes.insert(0, f"Read as {settled['format']}.")
    for keyword in ("sheet", "section", "quantity"):
        if getattr(reading.given, keyword) and keyword not in settled:
            reading.note(f"The file has only one {keyword}, so that choice has no effect.")
    matrix, depth = make_dense(without_controls(matrix, reading), reading)
    for noun, names in (("sample", matrix.samples), ("variable", matrix.variables)):
        if changed := names.index[names.index != names].tolist():
            count = counted(len(changed), f"blank or duplicate {noun} name")
            reading.note(f"Told {count} apart, by position or with a suffix: {listed(changed)}.")
    fields = list_fields(matrix, reading)
    if "missing_codes" not in settled:  # A long table's are blanked before it is averaged.
        blank_codes(matrix.values, reading)
    values = pd.DataFrame(matrix.values, matrix.samples.index, matrix.variables.index, copy=False)
    _doubt_likely_mistakes(matrix, reading)
    offered = [field for field in fields if field.claim < Claim.NONE]
    options = {field.name: field.as_classes(values.index) for field in offered}
    if chosen := choose_classes(offered, reading.given.classes):
        reading.note(describe_classes(options[chosen.name]))
        settled["annotations"] = [name for name in settled["annotations"] if name != chosen.name]
    elif FROM_NAMES in options:
        reading.note(f"The sample names suggest classes. To use them, choose '{FROM_NAMES}'.")
    return Table(
        values=values,
        classes=options[chosen.name] if chosen else None,
        class_name=chosen.name if chosen else None,
        class_options=options,
        covariates=gather_covariates(fields, chosen, values.index, reading),
        aliases=gather_aliases(matrix, reading),
        depth=None if depth is None else depth.set_axis(values.index),
        samples_in=matrix.samples_in,
        id_column=matrix.id_column,
        notes=reading.notes,
        doubts=reading.doubts,
        remedies=reading.remedies,
        **settled,
    )


def _doubt_likely_mistakes(matrix: Matrix, reading: Reading) -> None:
    """Point out what reads without error but is seldom what was meant."""
    samples, names, heading = matrix.samples.tolist(), matrix.variables.tolist(), matrix.id_column
    if 0 < len(dates := list(filter(vocabulary.GENE_AS_DATE.fullmatch, names))) < len(names) / 2:
        reading.doubt(
            f"Some names look like dates ({listed(dates, 3)}), as a spreadsheet makes of SEPT2 or "
            "MARCH1. They were kept so, each as a gene of its own. To name them, correct the file."
        )
    kinds = [(quantities.split_heading(name) or [""])[0] for name in samples[:1000]]
    counts = Counter(filter(quantities.CERTAIN.search, kinds))
    if len(counts) > 1 and min(counts.values()) > 1:
        best = min(counts, key=quantities.rank)
        others = compress(matrix.samples.index, (k in counts and k != best for k in kinds))
        sentence = f"The samples' names speak of several quantities: {listed([*counts])}. Keep one."
        aside = [*reading.given.set_aside, *others]
        reading.doubt(sentence, f"Keep only {quoted(best)}", set_aside=aside)
    if len(names) == 1 and all(samples) and len(set(samples)) <= len(samples) / 2:
        reading.doubt("The samples come several times. If the table is long, choose its keys.")
    distinct = len(set(names))
    for other, cells in matrix.annotations.items() if 1 < distinct <= len(names) / 3 else ():
        pairs = len(set(zip(names, cells, strict=True)))
        if heading and 0.8 * distinct * len(set(cells)) < pairs == len(names):
            sentence = f"Each name comes once for each {quoted(other)}. Those may be the samples."
            reading.doubt(sentence, f"Take samples from {quoted(other)}", pivot=[other, heading])
