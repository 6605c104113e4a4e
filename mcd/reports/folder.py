"""Writes a set of files to a folder: all of them, or none."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterable
from pathlib import Path

from mcd.errors import DataError


def check_folder(folder: Path, names: Collection[str], force: bool) -> None:
    """Raise DataError unless these files can be written there. Nothing is left behind."""
    home = _nearest_existing(folder)
    if not home.is_dir():
        raise DataError(f"{home} is not a folder. Choose another place for the results.")
    taken = [name for name in names if os.path.lexists(folder / name)]
    if taken and not force:
        raise DataError(
            f"{folder} already has {', '.join(taken)}. Choose another folder, or add --force to "
            "replace those files."
        )
    if folders := [name for name in taken if (folder / name).is_dir()]:
        raise DataError(f"{folder / folders[0]} is a folder, and is never replaced. Move it away.")
    try:
        _make_staging(home).rmdir()
    except OSError as error:
        raise DataError(f"Cannot write in {home}: {error.strerror}. Choose another.") from None


def write_folder(folder: Path, files: Iterable[tuple[str, bytes]], force: bool) -> None:
    """Write the files out of sight, then move them in. Other files in the folder are kept."""
    staging = _make_staging(_nearest_existing(folder))
    try:
        new, old = Path(staging, "new"), Path(staging, "old")
        new.mkdir()
        old.mkdir()
        for name, content in files:
            (new / name).write_bytes(content)
        names = sorted(os.listdir(new))
        check_folder(folder, names, force)  # it may have changed during a long fit
        if folder.exists():
            _swap_in(names, new, old, folder)
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            new.rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _make_staging(home: Path) -> Path:
    """Not by `tempfile`, which on Windows retries all but endlessly where it may not write, and
    makes a private folder whose permissions the results would keep."""
    staging = home / f".mcd-{secrets.token_hex(8)}"
    staging.mkdir()
    return staging


def _swap_in(names: Collection[str], new: Path, old: Path, folder: Path) -> None:
    try:
        for name in names:
            if os.path.lexists(folder / name):
                os.replace(folder / name, old / name)
            os.replace(new / name, folder / name)
    except BaseException:
        for name in names:
            if os.path.lexists(old / name):
                os.replace(old / name, folder / name)
            elif not (new / name).exists():
                (folder / name).unlink()
        raise


def _nearest_existing(folder: Path) -> Path:
    return next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
