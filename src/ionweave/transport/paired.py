"""Onsager and Fuoss's law carried to concentrated mixtures. The equations: docs/default-model.md.

ℓ = T { S P [1 − R(1 − √H)R] P S + w wᵀ + pairs } Tᵀ

S holds the mobilities, slowed by the medium and by pairing; P is electrophoresis and R relaxation;
w and the pairs move salt but no charge; T is the water that ions carry along. Every factor is
invertible or semidefinite, so ℓ is positive definite whatever the parameters, and it tends to the
limiting law. The form is semi-empirical.
"""

from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..chemistry.constants import FARADAY
from ..equilibrium.state import State
from .base import OnsagerMatrix
from .paired_caveats import Caveat, unfitted_neutrals, unfitted_pairs
from .paired_constants import Constants
from .relaxation import Relaxation
from .viscosity import thickening

_SECOND_ORDER_CUTOFF = 0.35  # κa at which the logarithm of the c ln c term levels off
_NEUTRAL_LEVEL = 2000.0  # mol/m³ about which friction with a neutral species levels off


def _dot(weights: Floats, stack: Floats) -> Floats:
    """Σ over species of (species, rows) × (species, k, rows)."""
    return np.einsum("s...,sk...->k...", weights, stack)


class Paired(OnsagerMatrix):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        constants = self.constants = state.system.cached(Constants)
        water, ions = state.system.water, constants.ions
        self.equivalents = self.concentration * constants.equivalents
        self.slowing = self._slowing()
        self.scale = np.sqrt(self.slowing)
        # Paired ions do not screen, so pairing is found once with all the ions, then with the free.
        unpaired = self.concentration * self._pairing(self._screening(self.concentration))[1]
        self.kappa = self._screening(unpaired)
        self.affinity, self.free = self._pairing(self.kappa)
        self.unpaired = self.concentration * self.free

        # From here on, of the free ions alone.
        self.valence, mobility = constants.valence[ions], self.mobility[ions]
        parts = self.unpaired[ions] * self.valence**2
        twice_strength = parts.sum(axis=0) + 1e-290
        screened = self.kappa / (1 + self.kappa * constants.size[ions])
        strength = self.valence**2 * (water.bjerrum_length / 3) * screened
        self.relaxation = np.sqrt(strength / (1 + strength))
        self.operator = Relaxation(mobility, parts / twice_strength)
        self.ideal = self.unpaired[ions] * mobility
        reach = np.sqrt(screened * (constants.stokes / twice_strength))
        self.flow = reach * (self.charge[ions, None] / mobility)
        self.pull = self.ideal * self.flow
        norm = np.sqrt(1 + np.einsum("sn,sn->n", self.pull, self.flow))
        self.pull /= norm * (1 + norm)

    def _screening(self, concentration: Floats) -> Floats:
        return self.state.system.water.screening(self.state.network.half_square @ concentration)

    def _slowing(self) -> Floats:
        """s: what the viscosity, and friction with each counter-ion, leave of a mobility."""
        constants, amounts = self.constants, self.equivalents
        thick = thickening(self.state.system, self.concentration)
        by_neutrals = constants.neutral @ thick
        levelled = amounts / (1 + constants.neutral[:, None] * amounts / _NEUTRAL_LEVEL)
        loss = (constants.friction @ levelled) * (constants.valence > 0)
        by_ions = constants.ion_weight @ thick
        loss += constants.exponent * (by_ions * (1 + constants.general["crowding"] * by_ions))
        loss += constants.general["neutral_exponent"] * by_neutrals
        total = constants.valence.T @ self.concentration / 2
        higher = constants.friction_shift * (constants.ordinary_pairs @ amounts)
        higher += total * (constants.friction_slope @ amounts)
        loss += higher / (1 + 1e-3 * constants.general["friction_levelling"] * total)
        return np.exp(-np.clip(loss, -100, 100))  # finite however far out of range

    def _pairing(self, kappa: Floats) -> tuple[Floats, Floats]:
        """y, each ion's activity coefficient for pairing, and f, its free fraction."""
        constants = self.constants
        bjerrum, size = self.state.system.water.bjerrum_length, constants.general["pair_size"]
        screening = bjerrum * kappa / (1 + 1e-10 * size * kappa)
        affinity = np.exp(constants.square * (0.5 * (constants.pairing_shift - screening)))
        active = affinity * self.equivalents
        # The mass-action law of one salt in closed form, then one step towards that of the mixture.
        active *= 2 / (1 + np.sqrt(1 + 4 * affinity * (constants.pairing @ active)))
        return affinity, 1 / (1 + affinity * (constants.pairing @ active))

    def _electrophoresis(self, forces: Floats) -> Floats:
        return forces - self.flow[:, None] * _dot(self.pull, forces)

    def _relaxed(self, forces: Floats) -> Floats:
        loss = self.operator(forces * (self.relaxation / self.valence)[:, None])
        return forces - (self.relaxation * self.valence)[:, None] * loss

    def conductivity(self) -> Floats:
        """The other terms of ℓ carry no current."""
        ions = self.constants.ions
        field = self._electrophoresis((self.scale[ions] * self.charge[ions, None])[:, None])
        return FARADAY**2 * _dot(self.ideal, field * self._relaxed(field))[0]

    def _without_current(self, flux: Floats) -> Floats:
        spread = self.concentration * self.charge[:, None]
        return flux - spread * (self.charge @ flux / (self.charge @ spread + 1e-290))

    @cached_property
    def _second_order(self) -> Floats:
        """w, with the shape of Onsager and Fuoss's second-order electrophoretic term."""
        constants, water = self.constants, self.state.system.water
        reach = 1e-10 * constants.general["size"] * self.kappa
        weight = constants.general["second_order"] * water.bjerrum_length**2 / (3 * water.viscosity)
        weight = weight * np.log1p(_SECOND_ORDER_CUTOFF / (reach + 1e-290)) / (1 + reach) ** 2
        return self._without_current(
            self.unpaired * constants.square * np.sqrt(self.slowing * weight)
        )

    @cached_property
    def _pairs(self) -> tuple[Floats, Floats, Floats]:
        """p/(c|z|), p and ρK p, for the neutral pairs."""
        constants = self.constants
        unit = self.free * self.affinity * np.sqrt(constants.valence * self.mobility * self.slowing)
        paired = unit * self.equivalents
        return unit, paired, constants.mobile_pairing @ paired

    def times(self, forces: Floats) -> Floats:
        constants, ions = self.constants, self.constants.ions
        carried = self._without_current(self.concentration)
        drag = self.free * constants.drag
        total = np.einsum("sn,sn->n", carried, drag)
        drag = drag * (1 + total / (1 + np.sqrt(1 + total**2)))  # keeps 1 + c·v above zero
        forces = forces + drag[:, None] * _dot(carried, forces)

        flux = self.scale[:, None] * forces
        if len(ions):
            flux[ions] = self._electrophoresis(self._relaxed(self._electrophoresis(flux[ions])))
        flux *= (self.unpaired * self.mobility * self.scale)[:, None]
        flux += self._second_order[:, None] * _dot(self._second_order, forces)

        _, paired, partners = (each[:, None] for each in self._pairs)
        per_charge = constants.per_charge[:, None]
        own = per_charge * forces
        flux += per_charge * paired * (partners * own + constants.mobile_pairing @ (paired * own))
        return flux + carried[:, None] * _dot(drag, flux)

    def self_mobility(self) -> Floats:
        mobility = self.mobility * self.slowing * self.free
        if len(self.constants.ions):
            mobility[self.constants.ions] *= 1 - self.relaxation**2 * self.operator.of_trace()
        unit, _, partners = self._pairs
        return mobility + unit * partners * self.constants.per_charge

    def caveats(self) -> list[Caveat]:
        return [*unfitted_pairs(self), *unfitted_neutrals(self)]
