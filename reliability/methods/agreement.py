"""Whether two estimates that both have an interval can be of the same probability."""

from reliability.probability.estimate import Estimate

# Stretches a 95 % interval to about five standard errors: a curve gives chance many tries.
_STRETCH = 2.5


def are_consistent(first: Estimate, second: Estimate) -> bool:
    """Compare on the side that is rare, where a difference shows."""
    failing = (first.pf or 0.0) <= 0.5
    (low, high), (other_low, other_high) = (_stretched(row, failing) for row in (first, second))
    # Near pf = 1 the ends of an interval are rounded to 1e-16.
    slack = 1e-4 * min(high, other_high) + (0.0 if failing else 1e-14)
    return low <= other_high + slack and other_low <= high + slack


def _stretched(row: Estimate, failing: bool) -> tuple[float, float]:
    low, high = row.pf_low or 0.0, row.pf_high or 0.0
    centre = (row.pf if failing else row.reliability) or 0.0
    if not failing:
        low, high = max(1 - high - 2e-16, 0.0), 1 - low + 2e-16
    if centre == 0:
        return 0.0, 2 * _STRETCH * high
    ratio = min(high / centre, 1e100)
    return centre * min(low / centre, 1.0) ** _STRETCH, centre * max(ratio, 1.0) ** _STRETCH
