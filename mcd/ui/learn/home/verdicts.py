"""What the first page may say of the estimates on it."""

from mcd.studies.scoring import Score

FINDS_STRUCTURE = "Averaging over orders finds the structure in noisy data"
NO_TRUTH = "Real data give no truth to check, and no order to trust"


def heading(sample: Score, estimate: Score) -> str:
    if not estimate.found + estimate.missed + sample.spurious:
        return "One variable has no pairs to estimate"
    if estimate.error >= sample.error:
        return "Here the sample covariance is nearer to the truth"
    if not estimate.finds_most_pairs:
        return "Here the noise goes, but most true pairs go with it"
    if not estimate.is_mostly_true:
        return "Here the error falls, but most pairs kept are spurious"
    return FINDS_STRUCTURE


def account(single: Score, mean: Score, estimate: Score) -> str:
    """Say what averaging and the last step each did."""
    before, averaged, after = (f"{each.error:.2f}" for each in (single, mean, estimate))
    text = f"Averaging {_change(before, averaged)}. Making it sparse "
    if (removed := mean.spurious - estimate.spurious) > 0:
        link = "but" if float(after) > float(averaged) else "and"
        text += f"removes **{removed:,} of {mean.spurious:,}** spurious pairs, {link} "
    return f"{text}{_change(averaged, after)}."


def _change(before: str, after: str) -> str:
    if before == after:
        return f"leaves the error at **{after}**"
    verb = "cuts" if float(after) < float(before) else "raises"
    return f"{verb} the error from {before} to **{after}**"
