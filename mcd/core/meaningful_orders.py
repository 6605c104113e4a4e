"""Where estimators that the first release pickled with `groups` look for their orders."""

from mcd.core.additions.meaningful_orders import grouped_order as grouped_order
