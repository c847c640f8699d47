"""How much of a result of the paired theory rests on general values."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..model.definition import interaction_name
from .base import OnsagerMatrix
from .paired_constants import pair_table

Caveat = tuple[str, Floats, tuple[str, ...]]

# With general values the conductivity is off by about 5% × √I, so this much of share × √I is 1%.
_NOTABLE = 0.2
_NOTABLE_NEUTRAL = 100.0  # mol/m³


def _current_shares(matrix: OnsagerMatrix) -> Floats:
    """By limiting mobilities."""
    current = matrix.charge[:, None] ** 2 * matrix.mobility * matrix.concentration
    current *= matrix.state.present
    return current / (current.sum(axis=0) + 1e-290)


def unfitted_pairs(matrix: OnsagerMatrix) -> Iterator[Caveat]:
    """The share of the current that ions carry among counter-ions with general pair values."""
    state = matrix.state
    pairing, friction = (
        pair_table(state.system.definition, state.network, key) for key in ("pairing", "friction")
    )
    general = pairing.estimated & friction.estimated
    current = _current_shares(matrix)
    amounts = np.abs(matrix.charge)[:, None] * matrix.concentration * state.present
    amounts /= amounts.sum(axis=0) / 2 + 1e-290
    share = (current * ((general | general.T) @ amounts)).sum(axis=0).clip(max=1)
    share *= share * np.sqrt(state.ionic_strength) > _NOTABLE
    if share.any():
        names = tuple(
            interaction_name([state.network.members[i], state.network.members[j]])
            for i, j in zip(*np.nonzero(general), strict=True)
            if (current[i] * amounts[j] + current[j] * amounts[i] > 0.05 * share)[share > 0].any()
        )
        text = (
            "{size:.0%} of the conductivity rests on general values for pairs of ions with none of"
            " their own, and may be off by several percent, or by tens above 1 mol/kg: {names}"
        )
        yield text, share, names


def unfitted_neutrals(matrix: OnsagerMatrix) -> Iterator[Caveat]:
    """Neutral species slow the ions, by a rule that is a guess unless a friction was fitted."""
    state = matrix.state
    friction = pair_table(state.system.definition, state.network, "friction")
    known = (friction.values != 0) & ~(friction.estimated | friction.estimated.T)
    share = 1 - known @ _current_shares(matrix)
    amount = matrix.concentration * (matrix.charge == 0)[:, None] * (share > 0.5)
    total = amount.sum(axis=0)
    total *= total > _NOTABLE_NEUTRAL
    if total.any():
        notable = ((amount > 0.1 * total) & (total > 0)).any(axis=1)
        text = (
            "The effect of {size:.2g} mol/L of {names} on the ions' mobilities is an estimate, so"
            " the conductivity may be off by several percent"
        )
        yield text, total / 1000, tuple(np.array(state.network.species)[notable].tolist())
