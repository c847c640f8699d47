"""Units as chemists type them. The engine itself works in mol/kg, kelvin and SI."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ..arrays import Floats
from ..errors import InputError, did_you_mean, quoted
from .constants import ZERO_CELSIUS

Measure = Literal["mol", "g", "eq"]
Basis = Literal["water", "volume", "solution"]


class Unit(NamedTuple):
    """`factor` mol, g or eq of solute per kg of water, litre of solution or kg of solution."""

    factor: float
    measure: Measure
    basis: Basis
    reported_as: str | None = None  # the N of "mg/L as N"


_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "k": 1e3}
_MEASURES: dict[str, Measure] = {"mol": "mol", "g": "g", "eq": "eq", "equiv": "eq", "val": "eq"}
_VOLUMES = {"l": 1.0, "dm3": 1.0, "ml": 1e-3, "cm3": 1e-3, "dl": 0.1, "100ml": 0.1, "m3": 1e3}
_SHORT = {  # here the letter case tells molar from molal
    **{f"{prefix}M": f"{prefix}mol/l" for prefix in ("", "m", "u", "n")},
    "m": "mol/kg",
    "N": "eq/l",
    "mN": "meq/l",
}
_WORDS = {
    "molar": "mol/l",
    "millimolar": "mmol/l",
    "molal": "mol/kg",
    "millimolal": "mmol/kg",
    "mmolal": "mmol/kg",
    "ppm": "mg/kg",
    "ppb": "ug/kg",
    "mmolc/l": "meq/l",
    **dict.fromkeys(("%w/v", "%(w/v)", "w/v%", "%m/v"), "g/dl"),
}
_MASS_PERCENT = ("wt%", "wt.%", "%wt", "%w/w", "%(w/w)", "w/w%", "mass%", "weight%")
_USUAL = [
    "mol/kg",
    "mmol/kg",
    "µmol/kg",
    "mol/L",
    "mmol/L",
    "µmol/L",
    "mM",
    "mg/L",
    "g/L",
    "mg/kg",
    "wt%",
    "meq/L",
    "g/kgw",
]
_QUANTITY = re.compile(r"\s*([+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|nan|inf))\s*(.*?)\s*")
_AS = re.compile(r"(.+?)(?:\s*\(as\s+(.+)\)|,?\s+as\s+(.+))", re.IGNORECASE)
_FORM = r"(?:[A-Z]\w*-)?([A-Z][A-Za-z\d]*)"  # N, CaCO3, or the N of NO3-N
_FORM_INSIDE = re.compile(rf"([mµμun]?(?:g|mol))[ -]?{_FORM}\s*(/.+|\s[lL].+)")  # mg N/L
_FORM_AFTER = re.compile(rf"(.+/[lL]|pp[mb])[ -]{_FORM}")  # mg/L CaCO3


def split_reported_as(text: str) -> tuple[str, str | None]:
    """`NO3- as N` as its two halves."""
    found = _AS.fullmatch(text)
    return (found[1], found[2] or found[3]) if found else (text, None)


def plain_unit(text: str) -> str:
    """A unit in ASCII with no spaces, and `mol kg-1` as `mol/kg`."""
    text = text.translate(str.maketrans("µμ¹²³⁻−·^", "uu123--  "))
    text = re.sub(r"[\s.*]+(dm|cm|m)\s*-3", r"/\g<1>3", text)
    text = re.sub(r"[\s.*]+([a-zA-Z]+)\s*-1", r"/\1", text)
    return "".join(text.replace(" per ", "/").split())


def concentration_unit(text: str) -> Unit:
    if not isinstance(text, str) or len(text) > 60:
        raise InputError(f"{quoted(text)} is not a unit. Use one of {', '.join(_USUAL)}.")
    return _concentration_unit(text)


@lru_cache(maxsize=256)
def _concentration_unit(text: str) -> Unit:
    bare, reported_as = split_reported_as(text.strip())
    plain = plain_unit(bare)
    plain = _SHORT.get(plain, plain).lower()
    plain = _WORDS.get(plain, plain)
    if plain in _MASS_PERCENT:
        return Unit(10.0, "g", "solution", reported_as)
    if found := re.fullmatch(r"([munk]?)(mol|g|equiv|eq|val)/(.+)", plain):
        factor, measure, per = _PREFIXES[found[1]], _MEASURES[found[2]], found[3]
        if per in _VOLUMES:
            return Unit(factor / _VOLUMES[per], measure, "volume", reported_as)
        if re.fullmatch(r"kg(w|(of)?water|\(?h2o\)?)", per):
            return Unit(factor, measure, "water", reported_as)
        if re.fullmatch(r"kg(s|(of)?(solution|soln|sol))", per):
            return Unit(factor, measure, "solution", reported_as)
        if per == "kg":  # by custom, moles are per kg of water and masses per kg of solution
            return Unit(factor, measure, "solution" if measure == "g" else "water", reported_as)
    if reported_as is None and (found := _FORM_INSIDE.fullmatch(bare)):
        return _concentration_unit(f"{found[1]}{found[3]} as {found[2]}")
    if reported_as is None and (found := _FORM_AFTER.fullmatch(bare)):
        return _concentration_unit(f"{found[1]} as {found[2]}")
    if plain == "%":
        raise InputError("The unit '%' is ambiguous: write wt% for mass, or % w/v for g in 100 mL.")
    raise InputError(
        f"Unknown unit {quoted(text)}.{did_you_mean(text, _USUAL)} Units are {', '.join(_USUAL)}."
    )


def split_quantity(text: str) -> tuple[float, str]:
    """`10 mM` as its number and its unit, which may be empty."""
    found = _QUANTITY.fullmatch(text.replace("−", "-")) if len(text) <= 100 else None
    if not found:
        raise InputError(f"Cannot read {quoted(text)} as a number.")
    if re.match(r",\d", found[2]):
        raise InputError(f"Cannot read {quoted(text)}: write the decimal mark as a point.")
    return float(found[1]), found[2]


def to_celsius(value: Floats, unit: str) -> Floats:
    plain = re.sub(r"[°º\s]|deg(rees?)?", "", unit.lower().replace("℃", "c"))
    if plain in ("", "c", "oc", "celsius"):
        return value
    if plain in ("k", "kelvin"):
        return (value - ZERO_CELSIUS).round(10)  # so that 373.15 K is not above 100 °C
    if plain in ("f", "fahrenheit"):
        return ((value - 32) / 1.8).round(10)
    raise InputError(f"Unknown temperature unit {quoted(unit)}. Use °C, K or °F.")


def conductivity_factor(unit: str) -> float:
    """S/m in one of this unit."""
    found = re.fullmatch(r"([mund]?)(?:s|mhos?)/(c?m)", plain_unit(unit).lower())
    if not found:
        raise InputError(f"Unknown conductivity unit {quoted(unit)}. Use S/m, mS/cm or µS/cm.")
    return {**_PREFIXES, "d": 0.1}[found[1]] * (100 if found[2] == "cm" else 1)
