"""Fits the transport theory: its general values, then each pair of ions with data of its own."""

from dataclasses import replace
from pathlib import Path

import alike
import correlations
import handbook
import measurements
import numpy as np
from series import Series
from stage import Priors, Stage, greatest_strength, principal_species

from ionweave.model.definition import PROTON, interaction_name
from ionweave.model.model import Model, definition_of

# The salts with precise data over a wide range, which settle the shape of the theory.
_PRECISE = ("NaCl", "KCl", "LiCl", "HCl", "MgCl2", "CaCl2", "Na2SO4", "MgSO4")
_SHAPE = {
    "transport.size": 1.0,
    "transport.pair_size": 1.0,
    "transport.exponent": 0.2,
    "transport.exponent_slope": 0.2,
    "transport.second_order": 0.3,
    "transport.pair_mobility": 0.3,
    "transport.drag_slope": 0.1,
    "transport.friction_levelling": 0.2,
    "transport.crowding": 0.1,
    "H+.transport_size": (9.0, 4.0),
    **{f"{ion}.drag": 0.04 for ion in ("Na+", "K+", "Cl-")},
}
_WARMING = {
    "transport.pairing_warming": 2.0,
    "transport.friction_warming": 0.05,
    "H+/Cl-.friction_t1": 1e-3,
    "H+/Cl-.friction_t2": 1e-5,
}
_FURTHER = {"H+/SO4-2.friction": 0.1, "K+/OH-.friction_t1": 1e-3, "K+/OH-.friction_slope_t1": 5e-4}
_GENERAL_PAIRS = {
    "transport.pairing_11": 0.3,
    "transport.pairing_21": 1.0,
    "transport.pairing_12": 3.0,
    "transport.pairing_22": 60.0,
    "transport.friction": 0.05,
    "transport.proton_friction": 0.05,
    "transport.friction_slope": 0.02,
    "transport.polyvalent_friction_slope": 0.02,
    "transport.pairing_activity": 2.0,
    "transport.proton_pairing": (0.1, 0.1),
    "transport.anion_weight": 0.3,
}
# The first two have better data; McCleskey's one term cannot follow the dissociation of HSO4-.
_POOR_CORRELATIONS = {"K2SO4", "NaHCO3", "H2SO4", "KHSO4"}
# The cells leave the constant of neutral CdI2 open, so conductance and γ± settle it together. The
# others stay near the thesis's, which rest on solutions with added KI as well.
_COMPLEXES = {
    "CdI2": {
        **{f"{ion}.limiting_conductance": 10.0 for ion in ("CdI+", "CdI3-", "CdI4-2")},
        **{f"{name}.log_k": 0.02 for name in ("CdI+", "CdI3-", "CdI4-2")},
        "CdI2.log_k": 0.5,
        "Cd+2/CdI4-2.pairing": 100.0,
        "Cd+2/I-.beta0": 0.1,
        **{f"{a}/{b}.beta1": 1.5 for a in ("Cd+2", "CdI+") for b in ("CdI3-", "CdI4-2")},
        "CdI2.diffusion": 1.5e-10,
    }
}


def _weighted(series: Series) -> Series:
    """Less weight as the concentration rises, and none above 6 mol/kg."""
    series = series[series.amount <= (3 if series.quantity == "mutual_diffusion" else 6)]
    if series.absolute:
        return series
    return replace(series, sigma=series.sigma * np.maximum(1, series.amount))


def _data(folder: Path) -> dict[str, list[Series]]:
    """For each salt its best source; the coarser ones serve where there is nothing else."""
    best = [*measurements.conductivities(folder), *measurements.other_transport(folder)]
    best += correlations.battery_electrolytes()
    concentrated = {each.salt for each in best if each.amount.max() > 1}
    concentrated -= {"H2SO4", "KOH"}  # their correlations start at 0.5 and 1 mol/L
    best += [s for s in handbook.coarse_conductivities() if s.salt not in concentrated]
    unwanted = {each.salt for each in best if each.amount.max() > 0.25} | _POOR_CORRELATIONS
    best += [s for s in correlations.mccleskey(folder, 25) if s.salt not in unwanted]
    by_salt: dict[str, list[Series]] = {}
    for each in best:
        by_salt.setdefault(each.salt, []).append(_weighted(each))
    return by_salt


def _pair_priors(
    data: list[Series], model: Model, general: Model
) -> dict[str, tuple[float, float]]:
    """For the salt's chief ions, or for a weak acid or base and its H+ or OH-."""
    widest = max(data, key=lambda each: each.amount.max())
    top = widest[widest.amount == widest.amount.max()]
    amounts = principal_species(top, model, 0)
    species = definition_of(model).chemistry.species
    ranked = [species[name] for name in sorted(amounts, key=lambda name: -amounts[name])]
    cation, anion = (next(s for s in ranked if s.charge * sign > 0) for sign in (1, -1))
    if ranked[0].charge == 0:
        pair = interaction_name([cation if cation.name == PROTON else anion, ranked[0]])
        return {f"{pair}.friction": (0.0, 0.3)}
    pair, reach = interaction_name([cation, anion]), top.amount[0]
    pairing = general.parameters[f"{pair}.pairing"]
    priors = {f"{pair}.pairing": (pairing, max(0.5 * pairing, 0.2))}
    for key, width, least in (
        ("friction", 0.08 if reach > 0.5 else 0.03, 0.2),  # a short range hardly fixes it
        ("friction_slope", 0.03, 1.5),
    ):
        if reach > least:
            priors[f"{pair}.{key}"] = (general.parameters[f"{pair}.{key}"], width)
    return priors


def _near_25(data: list[Series]) -> list[Series]:
    rows = (each[np.abs(each.celsius - 25) <= 5] for each in data)
    return [each for each in rows if len(each)]


def _temperature_ratios(folder: Path, model: Model) -> list[Series]:
    """Published κ(t)/κ(25 °C) times the model's κ(25 °C), so that a bias at 25 °C drops out."""
    found = []
    for celsius, sigma in ((5, 0.012), (45, 0.012), (70, 0.03), (90, 0.06)):
        both = correlations.mccleskey(folder, 25), correlations.mccleskey(folder, celsius)
        for at_25, warm in zip(*both, strict=True):
            if warm.salt in ("H2SO4", "KHSO4"):
                continue
            value = warm.value / at_25.value * at_25.calculated(model)
            found.append(replace(warm, value=value, sigma=0 * value + sigma)[warm.amount < 0.3])
    return [*found, *correlations.warmed_brines(model)]


def _well_fitted(data: list[Series], model: Model) -> list[Series]:
    """The range of a pair ends at its last conductivity that is met within 5%."""
    rows = (s[np.abs(s.errors(model)) <= 0.05] for s in data if "conductivity" in s.quantity)
    return [each for each in rows if len(each)]


def calibrate(stage: Stage, folder: Path) -> None:
    start, by_salt = stage.model, _data(folder)
    precise = [each for salt in _PRECISE for each in by_salt[salt]]

    def pairs(salts: list[str], general: Model) -> Priors:
        found = (_pair_priors(by_salt[salt], start, general) for salt in salts)
        return {name: prior for each in found for name, prior in each.items()}

    # The second fit starts where the first ends, since it needs the model's κ at 25 °C.
    shape_priors = {**_SHAPE, **pairs(list(_PRECISE), start)}
    centred = {
        name: prior if isinstance(prior, tuple) else (start.parameters[name], prior)
        for name, prior in shape_priors.items()
    }
    stage.fit(_near_25(precise), centred)
    stage.fit(precise + _temperature_ratios(folder, stage.model), centred | _WARMING)

    # What suits all the salts at once, none with values of its own, is the guess for a new one.
    shape = {n: stage.model.parameters[n] for n in stage.fitted if "/" not in n}
    bare = start.with_parameters(shape)
    salts = [salt for salt in by_salt if salt not in _COMPLEXES]
    strong = [salt for salt in salts if any("pairing" in name for name in pairs([salt], start))]
    equal = []
    for salt in sorted(set(strong) - {"H2SO4"}):  # two pairs share its current
        own = [s[s.amount <= 3] for s in _near_25(by_salt[salt]) if "conductivity" in s.quantity]
        weight = 0.02 * np.sqrt(sum(map(len, own)) / 5)  # every salt counts the same
        equal += [replace(s, sigma=weight * np.maximum(1, s.amount)) for s in own]
    general = stage.trial(equal, _GENERAL_PAIRS, bare)
    stage.keep(equal, general)
    bare = bare.with_parameters(general)

    everything = [each for salt in salts for each in by_salt[salt]]
    stage.fit(everything, {**pairs(salts, bare), **_FURTHER})
    for salt, priors in _COMPLEXES.items():
        cells = [each for each in measurements.halide_activities() if each.salt == salt]
        stage.fit(by_salt[salt] + cells, priors)
    for salt in strong:
        limit = greatest_strength(_well_fitted(by_salt[salt], stage.model), stage.model)
        stage.limit(next(iter(pairs([salt], start))), max_ionic_strength=limit)
    # Beyond this, sulfuric acid rests on one rough correlation, and must carry a warning.
    stage.limit("H+/HSO4-.pairing", max_ionic_strength=1.5)
    alike.metal_salts(stage, ("pairing", "friction", "friction_slope"))
