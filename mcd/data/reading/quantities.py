"""The names of what instruments and pipelines measure, and which one each field analyses."""

import re

from mcd.data.reading.vocabulary import Words

# Best first. Within a field: what is normalised for proteins, what is raw for reads, and prices
# that allow for splits and dividends.
_PREFERRED = (
    Words("(log2)?(max)?lfq(intensity)?"),
    Words(
        "reporterintensitycorrected|(normali[sz]ed|norm)(abundances?|intensity)|abundances?normali[sz]ed"
    ),
    Words("(raw|reporter)?intensity|peakarea"),
    Words("(raw|read|expected|est|estimated|umi|gene)?counts?|(num|raw)?reads|raw"),
    Words("tpm"),
    Words("fpkm|rpkm"),
    Words("cpm|rpm|(normali[sz]ed|norm)(read)?counts?"),
    Words("adj(usted)?close|closeadj(usted)?|adjusted"),
    Words("close(last|price)?|closingprice|last|pxlast"),
    Words("ct|cq|crt|cp|cт|c[tq]value"),
    Words("c[tq]mean|meanc[tq]"),
    Words("npx|values?|expression|expr|abundances?|signal|avgsignal|avgbeta|beta"),
    Words("ibaq|(max)?lfq.+|.*intensity|area|conc|concentration|measurement|result|level"),
    Words("price|returns?|ret|log2?(cpm|tpm|fpkm)"),
    Words(".*spectralcount|msmscount|.*peptides|psms?|quantity|amount|open|high|low|volume"),
    Words("log2?(fc|foldchange|ratio)"),
)
COUNTS, UNKNOWN = 3, len(_PREFERRED)
# Mass spectrometers write 0 for what they did not detect.
UNDETECTED_AS_ZERO = Words(".*(lfq|ibaq|intensity|peakarea).*")
PRICE = Words("(adj|adjusted)?close(adj|adjusted)?")

# Words that no sample is called, unlike "CT", "high" or "raw".
_CERTAIN = "counts?|reads|numreads|[fr]pkm|tpm|cpm|rpm|intensity|(?:max)?lfq|ibaq|abundances?|psms?"
_LIKELY = "close|raw|signal|beta|area|log2?fc|log2foldchange"
_QUALIFYING = (
    "adj|adjusted|avg|norm|normali[sz]ed|log2?|read|expected|est|estimated|umi|reporter|corrected|"
    "unique|total(?=.(?:spec|int))|razor|spectral|ms|peak|scaled|grouped"
)
_WORD = f"(?:{_CERTAIN}|{_LIKELY}|{_QUALIFYING})"
_PHRASE = rf"{_WORD}(?:[\W_]{{0,3}}{_WORD}){{0,3}}"
CORE = re.compile(rf"(?i){_CERTAIN}|{_LIKELY}")
CERTAIN = re.compile(rf"(?i){_CERTAIN}")
_LEADING = re.compile(rf"(?i)({_PHRASE})[\W_]+(.+)")
_TRAILING = re.compile(rf"(?i)(.+?)[\W_]+({_PHRASE})\W*")
_LONGEST_HEADING = 200


def rank(quantity: str) -> int:
    """0 for the quantity most worth analysing, and `UNKNOWN` for one that is not listed."""
    return next((place for place, words in enumerate(_PREFERRED) if quantity in words), UNKNOWN)


def split_heading(heading: str) -> tuple[str, str] | None:
    """The quantity and its owner in a heading such as "LFQ intensity A1" or "A1_count"."""
    if len(heading) > _LONGEST_HEADING or not CORE.search(heading):
        return None
    if (match := _TRAILING.fullmatch(heading)) and CORE.search(match[2]):
        return match[2], match[1]
    if (match := _LEADING.fullmatch(heading)) and CORE.search(match[1]):
        return match[1], match[2]
    return None
