"""What the paired theory needs of a model that does not depend on the composition. SI units."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ..arrays import Floats, project
from ..chemistry import water
from ..chemistry.constants import AVOGADRO, REFERENCE_KELVIN
from ..errors import InputError
from ..model import fields
from ..model.definition import PROTON, Definition, interaction_name
from ..model.estimates import bulkiness, general, lookup
from ..model.system import Network, System

_EXPONENTS = (0.15, 1.0)  # from H+, which hardly feels the viscosity, to Stokes's law
_AT_25 = np.array([REFERENCE_KELVIN])
_REFERENCE_PERMITTIVITY = float(water.permittivity(_AT_25)[0])


class PairTable:
    """One parameter of every pair of species at 25 °C, as a symmetric matrix."""

    def __init__(self, definition: Definition, network: Network, key: str) -> None:
        members, count = network.members, len(network.members)
        self.values = np.zeros((count, count))
        self.estimated = np.zeros((count, count), dtype=bool)
        self.varying: dict[tuple[int, int], tuple[str, str]] = {}  # those with temperature terms
        signs = np.sign(network.charge)
        for i, j in zip(*np.nonzero(signs[:, None] > signs), strict=True):
            entry = interaction_name([members[i], members[j]])
            if (found := lookup(definition, entry, key)) is None:
                continue
            self.values[i, j] = self.values[j, i] = found.value
            self.estimated[i, j] = found.status == "estimated"
            name = f"{entry}.{key}"
            if name in definition.values and any(
                f"{name}_{term}" in definition.values for term in fields.TEMPERATURE_TERMS
            ):
                self.varying[i, j] = (entry, key)


pair_table = lru_cache(maxsize=384)(PairTable)


class PairMatrix:
    """A `PairTable` at the temperature, times `scale`. Few pairs vary, so they are kept apart."""

    def __init__(self, system: System, key: str, scale: Floats | float) -> None:
        table = pair_table(system.definition, system.network, key)
        scales = np.broadcast_to(scale, table.values.shape)
        self.matrix = table.values * scales
        self.changes: list[tuple[int, int, Floats]] = []
        warmed: Iterable[Floats] = system.values(table.varying.values()) if table.varying else ()
        for (i, j), value in zip(table.varying, warmed, strict=True):
            change = np.maximum(value, fields.bounds(key)[0]) * scales[i, j] - self.matrix[i, j]
            if len(change) == 1:
                self.matrix[[i, j], [j, i]] += change[0]
            else:
                self.changes.append((i, j, change))

    def __matmul__(self, stack: Floats) -> Floats:
        result = project(self.matrix, stack)
        for i, j, change in self.changes:
            result[i] += change * stack[j]
            result[j] += change * stack[i]
        return result


@lru_cache(maxsize=128)
def _general_values(definition: Definition) -> dict[str, float]:
    for key in fields.GENERAL_VALUES:
        if any(f"transport.{key}_{t}" in definition.values for t in fields.TEMPERATURE_TERMS):
            raise InputError(f"transport.{key} is a general value, and takes no temperature terms.")
    return {key: general(definition, key) for key in fields.GENERAL_VALUES}


class Constants:
    """Arrays are (species, rows or 1), and matrices (species, species)."""

    def __init__(self, system: System) -> None:
        definition, network, solvent = system.definition, system.network, system.water
        values = self.general = _general_values(definition)
        charge = network.charge
        self.ions = np.flatnonzero(charge)
        self.neutral = (charge == 0).astype(float)
        self.ion_weight = (charge > 0) + values["anion_weight"] * (charge < 0)
        self.valence = np.abs(charge)[:, None]
        self.equivalents = np.maximum(self.valence, 1)
        self.per_charge = (self.valence > 0) / self.equivalents
        # z² overshoots beyond two charges, where an ion's atmosphere is far from linear.
        self.square = np.minimum(self.valence**2, self.valence + 2)
        self.size = 1e-10 * system.per_species("transport_size")
        self.drag = system.per_species("drag") / 1e3
        self.stokes = 1 / (6 * np.pi * AVOGADRO * solvent.viscosity)

        bulk = np.array([[bulkiness(definition, each)] for each in network.members])
        self.exponent = np.clip(values["exponent"] + values["exponent_slope"] * bulk, *_EXPONENTS)
        reference = _REFERENCE_PERMITTIVITY * REFERENCE_KELVIN
        rise = reference / (solvent.permittivity * solvent.kelvin) - 1  # of the Bjerrum length
        self.pairing_shift = values["pairing_warming"] * rise

        self.friction = PairMatrix(system, "friction", 1e-3)
        self.friction_slope = PairMatrix(system, "friction_slope", 1e-6)
        self.pairing = PairMatrix(system, "pairing", 1e-3)
        polyvalent = np.minimum.outer(charge, charge) < -1
        mobility = np.where(polyvalent, values["polyvalent_pair_mobility"], values["pair_mobility"])
        self.mobile_pairing = PairMatrix(system, "pairing", 1e-3 * mobility)

        # H+ moves by hopping, so the friction of its pairs does not share the others' warming.
        ordinary = charge * (np.array(network.species) != PROTON)
        self.ordinary_pairs = (np.outer(ordinary, ordinary) < 0).astype(float)
        thinning = 1 - solvent.viscosity / water.REFERENCE_VISCOSITY
        self.friction_shift = 1e-3 * values["friction_warming"] * thinning
