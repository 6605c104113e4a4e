"""Writes a set of files to a folder: all or none, and never over a file of the user's.

A hidden record holds the digest of each file written. A file is ours to replace only while it has
that digest and is no input of the run. Any other stays, and ours takes another name.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import time
from codecs import BOM_UTF8
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from mcd.errors import DataError

RECORD = ".mcd-files.json"
_LOCK = ".mcd-lock"
_LOCK_SECONDS = 20  # another run holds the lock only while it checks and renames files
# Results from an older version or from the app's zip have no record. They are known by their first
# bytes, and by having been written within minutes of each other.
_SAME_RUN_SECONDS = 600
_OPENINGS = {
    ".csv": BOM_UTF8
    + rb"(variable,|source,target,|(sub)?module,|sample(,module_1|.*,PC1|\r?\n))"
    + rb"|model,n,p,method,orders,replicate",
    ".graphml": rb"<\?xml version='1.0' encoding='utf-8'\?>\s<graphml",
    ".html": rb"(?s)<!doctype html>.*<title>(Analysis of |Sparse covariance without an order<)",
    ".mcd": rb"(?s)PK.{28}mcd-analysis\.json",
    ".png": rb"(?s).*Matplotlib version",
    ".py": rb'"""Reproduces .* mcd-covariance',
    ".svg": rb"(?s).*Matplotlib v",
    ".tex": rb"% mcd simulate",
    ".xlsx": rb"PK",
}


@dataclass(frozen=True)
class Destination:
    """Where a run's files go."""

    folder: Path
    names: Sequence[str]
    """Of every file that such a run can write. It always writes the first."""
    force: bool
    """Whether earlier results may be replaced."""
    inputs: Collection[Path] = ()
    record: str = RECORD

    def check(self) -> dict[str, str]:
        """Return the name that each file would get, or raise DataError. Nothing is left behind."""
        home = self._nearest_existing()
        if not home.is_dir():
            raise DataError(f"{home} is not a folder. Choose another place for the results.")
        try:
            if home != self.folder:
                _make_staging(home).rmdir()
                return {name: name for name in self.names}
            with _locked(self.folder):
                earlier = self._earlier_results()
                return {name: _free_name(self.folder, name, "-mcd", earlier) for name in self.names}
        except OSError as error:
            raise DataError(f"Cannot write in {home}: {error.strerror}. Choose another.") from None

    def write(self, files: Iterable[tuple[str, bytes]]) -> str | None:
        """Write files, named by `check`, out of sight and then move them in.

        Return a sentence on the earlier results that were moved to a subfolder, if any were.
        """
        staging, path, digests = None, self.folder, {}
        try:
            staging = _make_staging(self._nearest_existing())
            (new := staging / "new").mkdir()
            for name, content in files:
                path, digests[name] = self.folder / name, _digest(content)
                (new / name).write_bytes(content)
            path = self.folder
            (new / self.record).write_bytes(json.dumps(digests, indent=1).encode())
            self.folder.mkdir(parents=True, exist_ok=True)
            with _locked(self.folder):
                return self._move_in(staging, digests)
        except OSError as error:
            if error.filename and Path(error.filename).parent == self.folder:
                path = Path(error.filename)
            raise DataError(
                f"Cannot write {path}: {error.strerror or error}. Nothing was saved, and no "
                "earlier file was changed. Make room, close the file if it is open, or choose "
                "another folder."
            ) from error
        finally:
            if staging:
                shutil.rmtree(staging, ignore_errors=True)

    def _move_in(self, staging: Path, digests: dict[str, str]) -> str | None:
        folder, earlier = self.folder, self._earlier_results()
        if taken := [n for n in digests if n not in earlier and os.path.lexists(folder / n)]:
            raise DataError(f"{folder / taken[0]} changed during the run. Run again to spare it.")
        kept = [
            name
            for name, is_disposable in earlier.items()
            if name not in digests
            or not (is_disposable or _digest((folder / name).read_bytes()) == digests[name])
        ]
        aside = folder / _free_name(folder, "earlier")
        moves = []
        if kept:
            (staging / "earlier").mkdir()
            moves.append((staging / "earlier", aside))
        for name in [*earlier, self.record]:
            if (folder / name).exists():
                moves.append((folder / name, (aside if name in kept else staging) / name))
        moves += [(staging / "new" / name, folder / name) for name in [*digests, self.record]]
        _move_all_or_none(moves)
        return f"An earlier run's {', '.join(kept)} went to {aside}." if kept else None

    def _earlier_results(self) -> dict[str, bool]:
        """Return our files in the folder, each with whether it can be deleted without loss."""
        files = [p for p in sorted(self.folder.iterdir()) if p.is_file() and not p.is_symlink()]
        try:
            digests = dict(json.loads((self.folder / self.record).read_bytes()))
        except (FileNotFoundError, TypeError, ValueError):  # the record is missing or damaged
            ours = dict.fromkeys(self._unrecorded_results(files), False)
        else:
            listed = (path for path in files if path.name in digests)
            ours = {p: True for p in listed if _digest(p.read_bytes()) == digests[p.name]}
        for path in list(ours):
            if any(each.exists() and each.samefile(path) for each in self.inputs):
                # A saved analysis that is run again in its own folder must give way, or it would
                # not match the results beside it. It is kept.
                if path.suffix == ".mcd" and len(ours) > 1:
                    ours[path] = False
                else:
                    del ours[path]
        if ours and not self.force:
            raise DataError(
                f"{self.folder} already has {', '.join(path.name for path in ours)} from another "
                "run. Choose another place, or add --force (force=True in Python) to replace them."
            )
        return {path.name: is_disposable for path, is_disposable in ours.items()}

    def _unrecorded_results(self, files: list[Path]) -> list[Path]:
        alike = [path for path in files if path.name in self.names and _opens_like_ours(path)]
        if (first := self.folder / self.names[0]) not in alike:
            return []
        written = first.stat().st_mtime
        return [path for path in alike if abs(path.stat().st_mtime - written) < _SAME_RUN_SECONDS]

    def _nearest_existing(self) -> Path:
        return next(filter(os.path.lexists, (self.folder, *self.folder.absolute().parents)))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _opens_like_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix in _OPENINGS and bool(re.match(_OPENINGS[path.suffix], file.read(2000)))


def _free_name(folder: Path, name: str, mark: str = "", replaced: Collection[str] = ()) -> str:
    """Return the name if it is free; otherwise add the mark to it, and then a number."""
    stem, suffix = os.path.splitext(name)
    numbered = (f"{stem}{mark}-{number}{suffix}" for number in count(2))
    names = chain([name, f"{stem}{mark}{suffix}"], numbered)
    return next(each for each in names if each in replaced or not os.path.lexists(folder / each))


def _make_staging(home: Path) -> Path:
    """Make a hidden folder. `tempfile` would make it private, and the results with it."""
    staging = home / f".mcd-{secrets.token_hex(8)}"
    staging.mkdir()
    return staging


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Let one run at a time look at the folder's files and move them."""
    lock, deadline = folder / _LOCK, time.monotonic() + _LOCK_SECONDS
    while True:
        with suppress(FileExistsError):
            lock.mkdir()
            break
        if time.monotonic() > deadline:
            raise DataError(f"Another run is writing in {folder}. If none is, delete {lock}.")
        time.sleep(0.05)
    try:
        yield
    finally:
        lock.rmdir()


def _move_all_or_none(moves: Iterable[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                os.replace(target, source)
        raise
