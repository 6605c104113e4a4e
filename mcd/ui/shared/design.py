"""The design of the visitor's study: as it is worked out, corrected, or reopened."""

import json
from collections.abc import Sequence
from typing import Any

from mcd.analysis.design.columns import class_name
from mcd.api.choosing import corrected_design, first_design
from mcd.data.dataset import Dataset, Design
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached
from mcd.ui.shared import upload


def corrections(example: str | None) -> settings.Setting[dict[str, Any]]:
    """The parts of the design that the visitor has named, for an example or else the upload."""
    prefix = settings.UPLOAD_PREFIX if example is None else f"{example}_"
    return settings.Setting(f"{prefix}design", {}, _parse, json.dumps)


def current_design(raw: Dataset, adjust_for: Sequence[str], example: str | None) -> Design | None:
    """Return the design of the named example, or else of the upload."""
    is_upload = example is None
    given = {} if raw.truth is not None else corrections(example).value
    if is_upload and (saved := upload.restored()):
        saved_key = ("saved design", raw.digest, saved.design, json.dumps(given))
        return cached(saved_key, lambda: [corrected_design(raw, saved.design, given)])[0]
    if not is_upload or "classes" in upload.overrides():
        given = {"classes": raw.classes is not None and class_name(raw), **given}
    if is_upload and upload.overrides().get("keep_controls"):
        given = {"keep_controls": True, **given}
    key = ("design", raw.digest, tuple(adjust_for), json.dumps(given))
    return cached(key, lambda: first_design(raw, given, adjust_for))


def _parse(text: str) -> dict[str, Any]:
    given = json.loads(text)
    if not isinstance(given, dict) or given.keys() - {"classes", "subject", "time"}:
        raise ValueError(text)
    if not all(name is False or isinstance(name, str) for name in given.values()):
        raise ValueError(text)
    return given
