"""How much a bank can designate HtM, if a price shock is never to force it to re-mark.

The bank splits Ā = s + h, all bought at 1. The price then falls to p₁, and the run is resolved:

    h* = Ā − s*,    s* = min{s : the minimal solution sells at most s}

The safe sizes s are often not an interval, since unsold AfS is marked down and feeds the run.
But for the same reason, if a run stops after selling γ < s, it also stops when s = γ. So s* is
the least s whose sale either pays a full run or brings the excess down to zero:

    x + P(s) ≥ L_U    or    Y(s) = X(x + P(s)) ≤ 0

Feinstein, Hałaj and Søjmark (arXiv 2407.03285), section 5.1 and Proposition 5.2.

We extend this to an HtM book that already hides a loss, and so holds a quantity q < h. Moving a
share of it to AfS books that share of the loss. The argument stands, and h* is a carrying value.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import reduce

import numpy as np

from .arrays import Real, Truth, least_where, plain, ratio
from .balance_sheet import BalanceSheet, excess, require_valid
from .impact import Exponential, Impact, Linear
from .solver import clearing_solutions

_NEXT_TO_NOTHING = 1e-12
"""A price that stands for zero, at which nothing could be sold."""


class Binding(IntEnum):
    """What sets the least safe AfS book."""

    NO_SALES = 1
    """Cash meets the run, so everything can be HtM: the paper's Case 1."""
    PARTIAL_RUN = 2
    """Selling the AfS book just restores the accepted leverage: s_PW."""
    FULL_RUN = 3
    """Selling the AfS book just pays every uninsured deposit: s_FW."""
    NONE_SAFE = 4
    """Any HtM book would be re-marked, so everything must be AfS."""


@dataclass(frozen=True)
class Designation:
    """The safe split of the securities with the most HtM."""

    htm: Real
    """h*."""
    afs: Real
    """s*."""
    binding: int | np.ndarray
    """A `Binding`, as a number."""
    closed_form: Truth
    """Whether the paper's formula gave the answer. If not, it was found numerically."""
    reasons: tuple[str, ...]
    """Why the formula does not apply: for arrays, to at least one case."""


def max_htm(bank: BalanceSheet, impact: Impact) -> Designation:
    """The largest safe HtM book out of `afs + htm`, in the market as it is after the shock.

    Args:
        bank: The bank, with its securities at book value. Arrays broadcast.
        impact: The price curve after the shock. Each bank sells alone.

    Returns:
        The safe split, with what sets it and how it was found.
    """
    if np.any(bank.pledged):
        raise ValueError("pledged securities cannot be designated")
    if np.any(bank.hidden_loss < 0):
        raise ValueError("a book that hides a gain cannot be designated: add the gain to htm")
    securities = _quantity(bank)
    require_valid(bank, impact, securities)
    broken = broken_assumptions(bank, impact)
    numerical = reduce(np.logical_or, broken.values())
    sizes = afs_by_formula(bank, impact) if isinstance(impact, Linear) else (np.inf, np.inf)
    if np.any(numerical):
        searched = afs_by_search(bank, impact)
        sizes = [np.where(numerical, *pair) for pair in zip(searched, sizes, strict=True)]
    partial, full = sizes
    needed = np.minimum(partial, full)
    binding = np.select(
        [needed == 0, needed >= securities, partial < full],
        [Binding.NO_SALES, Binding.NONE_SAFE, Binding.PARTIAL_RUN],
        Binding.FULL_RUN,
    )
    afs = np.minimum(needed, securities)
    return Designation(
        htm=plain(with_afs(bank, afs).htm * (binding != Binding.NONE_SAFE)),
        afs=plain(afs),
        binding=plain(binding),
        closed_form=plain(np.broadcast_to(np.logical_not(numerical), afs.shape)),
        reasons=tuple(reason for reason, applies in broken.items() if np.any(applies)),
    )


def lowest_safe_price(bank: BalanceSheet, impact: Impact) -> Real | None:
    """The lowest p₁ at which a bank's actual HtM book is not re-marked: its risk tolerance.

    A lower price only deepens a run, so bisection is sound.

    Args:
        bank: The bank, with its securities at book value. Arrays broadcast.
        impact: The price curve. Only its shape counts, not its opening price.

    Returns:
        The price, which is 0 if no shock forces re-marking. If the book is re-marked even at a
        price of 1, it is None, or NaN in an array.
    """
    require_valid(bank, impact)

    def safe(price: Real) -> Truth:
        return keeps_htm(bank, at_price(impact, price))

    lowest = least_where(safe, _NEXT_TO_NOTHING, 1.0)
    lowest = np.where(safe(1.0), lowest * (lowest > _NEXT_TO_NOTHING), np.nan)
    return None if lowest.ndim == 0 and np.isnan(lowest) else plain(lowest)


def keeps_htm(bank: BalanceSheet, impact: Impact) -> Truth:
    """Whether the minimal solution leaves the HtM book as it is.

    Args:
        bank: The bank, with the split of its securities that it really has. Arrays broadcast.
        impact: The price curve after the shock.

    Returns:
        True if the bank sells no more than its AfS book.
    """
    minimal, _ = clearing_solutions(bank, impact)
    return plain(minimal.sold <= bank.afs)


def at_price(impact: Impact, price: Real) -> Impact:
    """The same curve, scaled to open at another price.

    Args:
        impact: Any price curve.
        price: The price before any sale. For a linear or exponential curve it may be an array.

    Returns:
        The scaled curve.
    """
    if isinstance(impact, Linear | Exponential):
        return replace(impact, price=price)
    return impact.resumed(0.0, price / impact.price_after(0.0))


def with_afs(bank: BalanceSheet, afs: Real) -> BalanceSheet:
    """The bank with this much of its securities AfS, and the rest HtM."""
    held = np.maximum(_quantity(bank) - afs, 0)
    hidden = bank.hidden_loss * np.minimum(ratio(held, bank.htm - bank.hidden_loss, 1.0), 1)
    return replace(bank, afs=afs, htm=held + hidden, hidden_loss=hidden)


def afs_by_formula(bank: BalanceSheet, impact: Linear) -> tuple[Real, Real]:
    """s_PW and s_FW of the paper's proposition: 0 in its Case 1, infinite if there is none.

    The paper's s₂ and s̄ are left out. They only ever rule out the larger of the two.
    """
    p, b = impact.price, impact.slope
    k = 1 - 1 / bank.max_leverage
    shortfall = bank.liabilities - bank.cash - k * (bank.afs + bank.htm + bank.nonmarketable)
    partial = _first_root(p - k, p * b, shortfall, bank.tolerance)
    return partial, _first_root(p, p * b, bank.uninsured - bank.cash, bank.tolerance)


def afs_by_search(bank: BalanceSheet, impact: Impact) -> tuple[Real, Real]:
    """s_PW and s_FW for any curve, threshold and franchise value: infinite if more than Ā.

    Y′(s) = (λmax − 1)·c − (λmax − κ)·f(s), where c is the book value of the unit that is sold:
    1 in the bank's own AfS book, and h/q beyond it. So Y falls to at most one trough and then
    rises. Its first root is therefore where it first is either not positive or not falling.
    """
    securities = _quantity(bank)
    htm_book_value = ratio(bank.htm, bank.htm - bank.hidden_loss, 1.0)

    def content(afs: Real, withdrawals: Real) -> Truth:
        split = with_afs(bank, afs)
        return excess(split, impact, withdrawals) <= bank.tolerance * bank.max_leverage

    def stops(afs: Real) -> Truth:
        return content(afs, bank.liquidity + impact.proceeds(afs))

    def stops_or_cannot(afs: Real) -> Truth:
        cost = (bank.max_leverage - 1) * np.where(afs > bank.afs, htm_book_value, 1)
        falling = (bank.max_leverage - bank.kappa) * impact.price_after(afs) > cost
        return np.logical_or(stops(afs), np.logical_not(falling))

    def pays_all(afs: Real) -> Truth:
        return bank.liquidity + impact.proceeds(afs) >= bank.uninsured - bank.tolerance

    partial, full = (
        least_where(stops_or_cannot, 0.0, securities),
        least_where(pays_all, 0.0, securities),
    )
    never_starts = content(0.0, 0.0)  # with κ ≥ 1, even paying out cash adds to the excess
    partial = np.where(never_starts, 0.0, np.where(stops(partial), partial, np.inf))
    return partial, np.where(pays_all(full), full, np.inf)


def broken_assumptions(bank: BalanceSheet, impact: Impact) -> dict[str, Truth]:
    """Each reason why the paper's formula might not apply, and whether it holds."""
    steepness = impact.steepness(_quantity(bank))
    return {
        "the threshold is 2 or less": bank.max_leverage <= 2,
        "the price curve is not linear": not isinstance(impact, Linear),
        "the price curve is too steep": (bank.max_leverage - 1) * steepness >= 1,
        "there is no price impact": isinstance(impact, Linear) and impact.slope == 0,
        "there is no price shock": impact.price_after(0.0) >= 1,
        "the bank has franchise value": bank.franchise > 0,
        "the bank has a credit line": bank.credit_line > 0,
        "the HtM book already hides a loss": bank.hidden_loss > 0,
    }


def _quantity(bank: BalanceSheet) -> Real:
    """Ā: all the bank's securities."""
    return bank.afs + bank.htm - bank.hidden_loss


def _first_root(slope: Real, curvature: Real, target: Real, tolerance: Real) -> Real:
    """The least s ≥ 0 with slope·s − curvature·s²/2 ≥ target, in a form that does not cancel."""
    square = slope * slope - 2 * curvature * target
    root = ratio(2 * target, slope + np.sqrt(np.maximum(square, 0)))
    return np.select([target <= tolerance, (slope > 0) & (square >= 0)], [0.0, root], np.inf)
