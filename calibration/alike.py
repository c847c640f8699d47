"""Estimates for pairs of ions, from those of ions that behave alike."""

import numpy as np
from stage import Stage

from ionweave.model.definition import Parameter, interaction_name
from ionweave.model.estimates import forms_complex
from ionweave.model.model import definition_of

# The six-coordinate divalent cations. The donors are those that bind halides least.
_DONORS = ("Mg+2", "Mn+2", "Fe+2", "Co+2", "Ni+2")
_METALS = (*_DONORS[1:], "Cu+2", "Zn+2", "Cd+2")
_ANIONS = ("Cl-", "Br-", "I-", "NO3-", "ClO4-", "HSO4-", "SO4-2")
_KEYS = ("beta0", "beta1", "beta2", "c_phi")
_MEAN = "estimate: the mean of the known salts of Mg, Mn, Fe, Co and Ni with this anion"


def mixing_terms(stage: Stage) -> None:
    """With unsymmetrical mixing a θ of zero is biased, so the metals take those of Mg+2."""
    definition = definition_of(stage.model)
    species = definition.chemistry.species
    for name, given in definition.values.items():
        entry, _, key = name.rpartition(".")
        others = [each for each in entry.split("/") if each != "Mg+2"]
        if key in ("theta", "psi") and "Mg+2" in entry.split("/") and {"H+", "Na+"} & set(others):
            value = Parameter(given.value, f"estimate: as {entry}", "estimated")
            for metal in _METALS:
                members = [species[each] for each in (metal, *others)]
                if not any(forms_complex(definition.chemistry, members[0], m) for m in members[1:]):
                    stage.set({f"{interaction_name(members)}.{key}": value})


def potassium_salts(stage: Stage, anions: list[str]) -> None:
    """As the sodium salts."""
    definition = definition_of(stage.model)
    species = definition.chemistry.species
    for anion in anions:
        bound = forms_complex(definition.chemistry, species["Na+"], species[anion])
        if not bound and f"K+/{anion}.beta0" not in definition.values:
            for key in _KEYS[:2]:
                given = definition.values[f"Na+/{anion}.{key}"]
                stage.set({f"K+/{anion}.{key}": given._replace(source=f"estimate: as Na+/{anion}")})


def metal_salts(stage: Stage, keys: tuple[str, ...] = _KEYS) -> None:
    """Each salt that lacks the first key gets the mean over those that have it."""
    definition = definition_of(stage.model)
    species, values = definition.chemistry.species, definition.values
    for anion in _ANIONS:
        own = {metal: values.get(f"{metal}/{anion}.{keys[0]}") for metal in (*_DONORS, *_METALS)}
        donors = [metal for metal in _DONORS if own[metal] and own[metal].status != "estimated"]
        for metal in _METALS if donors else ():
            wanting = not own[metal] or own[metal].source == _MEAN
            if wanting and not forms_complex(definition.chemistry, species[metal], species[anion]):
                for key in keys:
                    mean = np.mean([stage.model.parameters[f"{d}/{anion}.{key}"] for d in donors])
                    if mean:
                        stage.set({f"{metal}/{anion}.{key}": Parameter(mean, _MEAN, "estimated")})
