"""The saved analysis: a zip of one JSON file and one of numbers, described in docs/results.md."""

import io
import json
import os
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from mcd import __version__
from mcd.analysis.design.columns import class_name, described_by, is_batch
from mcd.analysis.design.suggestion import suggest_design
from mcd.analysis.pairs.search import check_fdr
from mcd.core.runtime.checks import check_flag
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset, Design
from mcd.errors import DataError
from mcd.genes.catalogue import shipped_version
from mcd.genes.measured import Headings
from mcd.pipeline.choices import CHOICES, recorded_choices, with_recorded
from mcd.pipeline.pipeline import Pipeline, Run
from mcd.reading import limits

VERSION = 4
SAVED_NAME = "analysis.mcd"
_MANIFEST, _VALUES, _SECOND = "mcd-analysis.json", "values.f8", "second.mcd"
_NOTICE = (
    "This analysis was saved by another version. Its data and choices are as they were saved, but "
    f"version {__version__} has computed the results again, and they may differ from your earlier "
    "files. The changelog says what has changed."
)
_NAME_OFFSET = 30  # of the first member's name, in any zip file


def is_saved(source: object) -> bool:
    """Whether this is a saved analysis: its file, open or not, or a folder or zip that holds it."""
    if isinstance(source, io.BufferedIOBase) and source.seekable():
        source.seek(0)
        start = source.read(_NAME_OFFSET + len(_MANIFEST))
        if not start.startswith(b"PK"):
            return False
        if start.endswith(_MANIFEST.encode()):  # so one that is cut short is recognised too
            return True
        with suppress(Exception), zipfile.ZipFile(source) as archive:  # the reader names any damage
            return _member_saved(archive) is not None
    if isinstance(source, str | os.PathLike) and (path := _file_at(source)).is_file():
        with suppress(OSError), path.open("rb") as file:  # the reader says what is wrong
            return is_saved(file)
    return False


def _member_saved(results: zipfile.ZipFile) -> str | None:
    """Find the saved analysis in a zip of results, which may have been packed with its folder."""
    names = (name for name in results.namelist() if Path(name).name == SAVED_NAME)
    return min(names, key=len, default=None)


def _open(path: Path | IO[bytes]) -> zipfile.ZipFile:
    with zipfile.ZipFile(path) as archive:
        if name := _member_saved(archive):
            return zipfile.ZipFile(io.BytesIO(_unpack(archive, name, 8 * limits.MAX_CELLS)))
    return zipfile.ZipFile(path)


def _file_at(path: str | os.PathLike[str]) -> Path:
    place = Path(os.path.expanduser(path))
    return place / SAVED_NAME if place.is_dir() else place


def save_analysis(analysis: Pipeline) -> bytes:
    raw, classes = analysis.raw, analysis.raw.classes
    aliases = None if raw.aliases is None else raw.aliases.astype(object)
    manifest = {
        "version": VERSION,
        "software": __version__,
        "title": raw.title,
        "headings": raw.headings,
        "species": raw.species,
        "samples": [str(sample) for sample in raw.values.index],
        "variables": raw.names,
        "classes": None if classes is None else [None if pd.isna(c) else str(c) for c in classes],
        "class_name": None if classes is None or classes.name is None else str(classes.name),
        "covariates": _entries(raw.covariates, raw.values.index),
        "steps": raw.steps,
        "cautions": raw.cautions,
        "notes": analysis.notes,
        "choices": recorded_choices(analysis),
        "design": None if analysis.design is None else asdict(analysis.design),
        "gene_sets": analysis.gene_sets,
        "module_names": dict(analysis.module_names),
        "settings": dict(analysis.settings),
        "shipped_sets": shipped_version(),
        "depth": _entries(raw.depth, raw.values.index),
        "aliases": _entries(aliases, raw.values.columns),
    }
    values = raw.values.to_numpy(dtype="<f8").tobytes()
    members = {_MANIFEST: json.dumps(manifest).encode(), _VALUES: values}
    if analysis.second is not None:
        members[_SECOND] = save_analysis(replace(analysis.second, second=None))
    return zipped(members)


def _entries(frame: pd.DataFrame | None, rows: pd.Index) -> list[dict[str, Any]]:
    """Return each column's name, its kind, and its cells in these rows."""
    entries = []
    for name, column in pd.DataFrame(frame).reindex(rows).items():
        kind, cast = ("groups", str) if is_grouping(column) else ("quantity", float)
        cells = [None if pd.isna(cell) else cast(cell) for cell in column]
        entries.append({"name": str(name), "kind": kind, "values": cells})
    return entries


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Pack files without their times, so that the same files give the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return stream.getvalue()


def read_saved(
    path: str | os.PathLike[str] | IO[bytes], kind: type[Run], is_second: bool = False
) -> Run:
    """Return what was saved, as a pipeline of this kind, or raise DataError."""
    path = _file_at(path) if isinstance(path, str | os.PathLike) else path
    try:
        with _open(path) as archive:
            manifest = json.loads(_unpack(archive, _MANIFEST, limits.MAX_FILE_BYTES))
            if (version := manifest["version"]) not in range(1, VERSION + 1):
                raise DataError(
                    f"it has format version {int(version)}, and this program reads versions "
                    f"up to {VERSION}. Update mcd-covariance."
                )
            second = None
            if _SECOND in archive.namelist() and not is_second:
                inner = io.BytesIO(_unpack(archive, _SECOND, 8 * limits.MAX_CELLS))
                second = read_saved(inner, kind, is_second=True)
            manifest = migrate(manifest)
            sources = (path.resolve(),) if isinstance(path, Path) else ()
            run = kind(_dataset(manifest, archive), second=second, sources=sources)
            return _with_saved_choices(run, manifest)
    except (DataError, FileNotFoundError, PermissionError) as error:
        raise DataError(f"The saved analysis cannot be opened: {error}") from None
    except Exception as error:  # zip, zlib and JSON each fail in several ways
        raise DataError(
            "The saved analysis cannot be opened: it is damaged, cut short or another kind of "
            "file. Download or save it again."
        ) from error


def migrate(old: dict[str, Any]) -> dict[str, Any]:
    """Return the manifest of any format in the layout of the latest."""
    old = {"headings": [], "species": None} | old
    if old["version"] == VERSION:
        return old
    is_estimate_alone = old.get("fdr") is None
    options = {"seed": 0, "rescale": False} | old["options"]
    options["random_state"] = options.pop("seed")
    choices = {
        **old["recipe"],
        **options,
        **{name: old.get(name) for name in ("method", "value", "fdr", "all_pairs")},
        "estimate": is_estimate_alone or old.get("with_estimate"),
        "compare": old.get("compared"),
        "genes": old.get("asked"),
    }
    later: dict[str, Any] = {"covariates": [], "aliases": [], "depth": [], "module_names": {}}
    new = {**later, "gene_sets": None, **old, "software": None, "choices": choices}
    if is_estimate_alone:
        new.pop("design", None)
    return new


def _unpack(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("other compressions cannot be unpacked a little at a time")
    if member.file_size > most_bytes:
        raise DataError(f"its {name} is larger than {most_bytes:,} bytes. Save it again.")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _dataset(manifest: dict[str, Any], archive: zipfile.ZipFile) -> Dataset:
    samples, variables = (pd.Index(_texts(manifest[key])) for key in ("samples", "variables"))
    if any(names.empty or names.has_duplicates for names in (samples, variables)):
        raise ValueError("names are missing or repeated")
    limits.check_cells(cells := len(samples) * len(variables))
    numbers = np.frombuffer(_unpack(archive, _VALUES, 8 * cells), dtype="<f8")
    labels, species = manifest["classes"], manifest["species"]
    return Dataset(
        _texts([manifest["title"]])[0],
        pd.DataFrame(numbers.reshape(len(samples), len(variables)), samples, variables),
        None if labels is None else _column(samples, manifest["class_name"], "groups", labels),
        steps=_texts(manifest["steps"]),
        cautions=_texts(manifest["cautions"]),
        covariates=_frame(manifest["covariates"], samples),
        aliases=_frame(manifest["aliases"], variables),
        depth=_frame(manifest["depth"], samples),
        headings=Headings(*_texts(manifest["headings"])),
        species=species and _texts([species])[0],
    )


def _frame(entries: list[dict[str, Any]], rows: pd.Index) -> pd.DataFrame | None:
    columns = [_column(rows, **entry) for entry in entries]
    return pd.concat(columns, axis=1, verify_integrity=True) if columns else None


def _column(rows: pd.Index, name: str | None, kind: str, values: list[Any]) -> pd.Series:
    if kind == "quantity":
        return pd.Series(list(values), rows, float, name)
    _texts([cell for cell in (name, *values) if cell is not None])
    return pd.Series(list(values), rows, name=name)


def _with_saved_choices(run: Run, manifest: dict[str, Any]) -> Run:
    given = {name: value for name, value in manifest["choices"].items() if value is not None}
    run = with_recorded(run, {name: CHOICES[name].checked(given[name]) for name in given})
    check_fdr(run.fdr)
    if (sets := manifest["gene_sets"]) is not None:
        sets = {_texts([name])[0]: _texts(genes) for name, genes in sets.items()}
    if "design" in manifest:
        design = None if manifest["design"] is None else checked_design(manifest["design"])
        if design and manifest["version"] <= 3:  # any column of dates was called a batch
            columns = described_by(run.raw)
            batches = [name for name in design.batches if is_batch(name, columns[name])]
            design = replace(design, batches=tuple(batches))
    else:  # none was recorded, and tests that ignore subjects or time give false findings
        classes = run.raw.classes is not None and class_name(run.raw)
        adjusted = run.recipe.adjust_for
        design = suggest_design(run.raw, classes, adjust_for=adjusted, keep_controls=True)
    return replace(
        run,
        design=design,
        gene_sets=sets,
        notes=_texts(manifest["notes"]),
        module_names=_text_mapping(manifest["module_names"]),
        settings=_text_mapping(manifest["settings"]),
        notice="" if manifest["software"] == __version__ else _NOTICE,
    )


def checked_design(record: Any) -> Design:
    """Return the design that a saved analysis or an exported script records."""
    try:
        design = Design(**record)
        named = (design.classes, design.subject, design.time, design.specimen)
        _texts([name for name in named if name is not None])
        _texts([*design.batches, *design.controls, *design.ignored, *design.positions])
    except (TypeError, UnicodeError) as error:
        raise DataError(
            f"design is not another analysis's ({error}). Give classes, subject and time."
        ) from None
    for flag in ("infer_groups", "infer_courses", "rows_in_order", "names_in_order"):
        check_flag(flag, getattr(design, flag))
    return design


def _texts(items: Any) -> tuple[str, ...]:
    if not isinstance(items, list):
        raise TypeError("not a list")
    "".join(items).encode()  # fails for all but text that can be written out again
    return tuple(items)


def _text_mapping(entries: Any) -> dict[str, str]:
    _texts([*entries, *entries.values()])
    return dict(entries)
