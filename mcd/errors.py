"""The exception and the warning that users are expected to meet."""


class DataError(ValueError):
    """Data or a setting that cannot be used; the message names the cause and the remedy."""


class EstimateWarning(UserWarning):
    """An estimate that is computed correctly and would mislead; the message has the remedy."""
