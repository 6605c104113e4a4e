"""The exception, the warning and the caution that users are expected to meet."""

from collections.abc import Mapping
from dataclasses import dataclass, field


class DataError(ValueError):
    """Raised for data or a setting that cannot be used.

    It is a `ValueError`. Its message names the cause and the remedy.

    Examples
    --------
    >>> import mcd
    >>> try:
    ...     mcd.SampleCovariance().fit([[1, 5], [2, 5], [4, 5]])
    ... except mcd.DataError as error:
    ...     print(error)
    Variable 1 is constant, so there is no variance to estimate. Remove such variables first.
    """


class EstimateWarning(UserWarning):
    """Warns of an estimate that is computed correctly but would mislead.

    The paper's estimate may be empty, far smaller than the sample's, or nearly full; or the input
    may look like a covariance matrix instead of samples. The message gives the remedy. To silence
    it, call `warnings.simplefilter("ignore", mcd.EstimateWarning)`.
    """


@dataclass(frozen=True)
class Caution:
    """What to know before trusting a reading or a result, and the choice that would mend it.

    Attributes
    ----------
    text : str
        The doubt, in a sentence or two.
    action : str
        The remedy in a few words, if another choice is one.
    keywords : dict
        That choice, as keywords of `read_table` or `analyse`.
    """

    text: str
    action: str = ""
    keywords: Mapping[str, object] = field(default_factory=dict)
