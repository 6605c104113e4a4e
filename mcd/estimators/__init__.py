"""scikit-learn estimators, a file a family, and the table of methods."""

import sys

# Pickles of earlier releases look for their classes in these modules. `mcd` has every one.
_FORMER_MODULES = (
    "chosen_order ledoit_wolf nonlinear_shrinkage novelist order_mean pd_threshold poet sample "
    "schafer_strimmer"
)
sys.modules.update({f"{__name__}.{name}": sys.modules["mcd"] for name in _FORMER_MODULES.split()})
