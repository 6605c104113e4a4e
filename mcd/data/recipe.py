"""The choices of preparation, and the `Recipe` that holds one of each."""

from dataclasses import dataclass

from mcd.choice import Choice, Kind, by_name, documents
from mcd.data.cleaning import MISSING_RULES, ROBUST_RULES
from mcd.data.selection import SCREENINGS
from mcd.data.transforms import TRANSFORMS

PREPARING = by_name(
    Choice(
        "transform", Kind.OPTION, "Transform", "How the values are scaled and logged.", TRANSFORMS
    ),
    Choice(
        "infinite_as_missing",
        Kind.SWITCH,
        "Infinite values are missing",
        "Whether an infinite value counts as missing, and not as an error.",
    ),
    Choice(
        "missing",
        Kind.OPTION,
        "Missing values",
        "'auto' drops variables with over 20% missing, 'keep' those with over 60%, and 'impute' "
        "none; the gaps left are filled with means, which no test uses. The others leave no gap.",
        MISSING_RULES,
    ),
    Choice(
        "screening", Kind.OPTION, "Keep", "Which variables to analyse.", SCREENINGS, short="keep"
    ),
    Choice("count", Kind.COUNT, "How many", "How many variables to keep."),
    Choice(
        "names",
        Kind.LINES,
        "Your list",
        "The variables to keep, separated by line ends, commas, semicolons or spaces.",
    ),
    Choice(
        "center_classes",
        Kind.SWITCH,
        "Centre within class",
        "Whether to subtract each class's own means.",
    ),
    Choice(
        "adjust_for",
        Kind.NAMES,
        "Remove the effect of",
        "Covariates, such as a batch, whose effects are removed from every variable.",
    ),
    Choice("exclude", Kind.NAMES, "Leave out", "Samples to leave out."),
    Choice(
        "robust",
        Kind.OPTION,
        "Outlying values",
        "Against bad cells and outliers: 'cells' replaces the outlying ones, and 'ranks' all.",
        ROBUST_RULES,
    ),
    Choice(
        "drop_failed",
        Kind.SWITCH,
        "Set aside failed samples",
        "Whether to set aside the samples whose total is a tiny share of the usual one.",
    ),
    Choice(
        "min_detected",
        Kind.SHARE,
        "Detected in at least",
        "The share of samples in which a variable must be above zero, to be kept.",
    ),
    Choice("include", Kind.NAMES, "Always keep", "Variables to keep whatever the screening says."),
    Choice(
        "adjust_hidden",
        Kind.SWITCH,
        "Remove hidden factors",
        "Whether to remove broad factors that no covariate records. The classes are spared.",
    ),
)


@documents(PREPARING)
@dataclass(frozen=True)
class Recipe:
    """The steps of preparation.

    They are applied in this order: `exclude`, `drop_failed`, `transform`, `min_detected`,
    `missing`, `robust`, `adjust_for`, `adjust_hidden`, `screening`, `center_classes`.

    Parameters
    ----------
    {choices}
    """

    transform: str = "none"
    infinite_as_missing: bool = False
    missing: str = "auto"
    screening: str = "all"
    count: int = 100
    names: str = ""
    center_classes: bool = False
    adjust_for: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    robust: str = "none"
    drop_failed: bool = False
    min_detected: float = 0.0
    include: tuple[str, ...] = ()
    adjust_hidden: bool = False

    def __post_init__(self) -> None:
        for name, choice in PREPARING.items():
            object.__setattr__(self, name, choice.checked(getattr(self, name)))
