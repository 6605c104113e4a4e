"""The exception, the warning and the caution that users are expected to meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self


class DataError(ValueError):
    """Raised for data or a setting that cannot be used.

    It is a `ValueError`. Its message names the cause and the remedy. Where another choice is a
    remedy, `remedies` holds it, and a traceback ends with its keywords.

    Examples
    --------
    >>> import mcd
    >>> try:
    ...     mcd.SampleCovariance().fit([[1, 5], [2, 5], [4, 5]])
    ... except mcd.DataError as error:
    ...     print(error)
    Variable 1 is constant, so there is no variance to estimate. Remove such variables first.
    """

    remedies: Sequence["Caution"] = ()

    def offering(self, action: str, **keywords: object) -> Self:
        """Return the error with a remedy, which Python spells as keywords and a shell as flags.

        Parameters
        ----------
        action : str
            The remedy in a few words.
        **keywords
            The choices that make it.

        Returns
        -------
        DataError
        """
        self.remedies = [*self.remedies, Caution(str(self), action, keywords)]
        self.add_note(f"{action}: {as_keywords(keywords)}")
        return self


class EstimateWarning(UserWarning):
    """Warns of an estimate that is computed correctly but would mislead.

    The paper's estimate may be empty, far smaller than the sample's, or nearly full; or the input
    may look like a covariance matrix instead of samples. The message gives the remedy. To silence
    it, call `warnings.simplefilter("ignore", mcd.EstimateWarning)`.
    """


@dataclass(frozen=True)
class Caution:
    """What to know before trusting a reading or a result, and the choice that would mend it.

    The words name no keyword or flag, so that they suit Python, the command and the app alike.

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


def as_keywords(choices: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in choices.items())
