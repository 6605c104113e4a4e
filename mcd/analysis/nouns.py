"""Calls the variables what their owner calls them: genes, proteins or features, by symbol."""

import re
from collections.abc import Mapping
from pathlib import PurePath

from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe
from mcd.genes.symbols import UNIPROT, recognise

_OF_PROTEINS = re.compile(r"protein|proteom|uniprot|olink|npx|peptide", re.IGNORECASE)
_OF_OTHERS = re.compile(r"metabol|lipid|compound|taxonom|\botu\b", re.IGNORECASE)
_FEWEST_UNNAMED_GENES = 50
# What is in quotes is the user's own text, and "the most variable" is an adjective.
_QUOTED = re.compile(r"(?<!\w)'(.*?)'(?!\w)")
_WORD = re.compile(r"(?<!\w)'.*?'(?!\w)|\b(?:most|more|less) variable\b|\b([Vv])ariable(s?)\b")


def choose_noun(data: Dataset, recipe: Recipe) -> str:
    """Return "gene", "protein" or "feature", by the ids, the file's name and its headings."""
    headings = () if data.aliases is None else map(str, data.aliases.columns)
    stem, naming = PurePath(data.title).stem, recognise(data)
    words = " ".join([stem, *headings])
    # A table of genes often has a column of protein ids; one of proteins has theirs as its ids.
    own_words = words if naming.kind is None else f"{stem} {data.values.columns.name or ''}"
    if naming.kind == UNIPROT or _OF_PROTEINS.search(own_words):
        return "protein"
    if naming.kind is not None:
        return "gene"
    is_other = _OF_OTHERS.search(words) or recipe.transform in ("returns", "log_ratio")
    return "feature" if is_other or len(data.names) < _FEWEST_UNNAMED_GENES else "gene"


def with_labels(text: str, labels: Mapping[str, str]) -> str:
    """Put its label in place of each id that stands in quotes."""
    return _QUOTED.sub(lambda match: f"'{labels.get(match[1], match[1])}'", text)


def with_noun(text: str, noun: str) -> str:
    """Put the noun in place of "variable"."""

    def replacement(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        return (noun.capitalize() if match[1] == "V" else noun) + match[2]

    return _WORD.sub(replacement, text)
