"""Analyses as laboratories report them, and amounts that may be misread."""

import pytest

import ionweave as iw

NITROGEN, PHOSPHORUS, SILICON, CARBON, BORON = 14.007, 30.974, 28.085, 12.011, 10.81  # g/mol


def millimolar(solution, component):
    return 1000 * solution.total[component] * solution.molarity["H+"] / solution.molality["H+"]


@pytest.mark.parametrize(
    ("header", "component", "mass"),
    [
        ("NO3-N (mg/L)", "NO3-", NITROGEN),
        ("N-NO3 (mg/L)", "NO3-", NITROGEN),
        ("nitrate-N (mg/L)", "NO3-", NITROGEN),
        ("NH4_N (mg/L)", "NH4+", NITROGEN),
        ("NO3 (mg N/L)", "NO3-", NITROGEN),
        ("NO3- (mg NO3-N/L)", "NO3-", NITROGEN),
        ("nitrate (as N) (mg/L)", "NO3-", NITROGEN),
        ("PO4-P (mg P L-1)", "PO4-3", PHOSPHORUS),
        ("P (mg/L)", "PO4-3", PHOSPHORUS),
        ("Si (mg/L)", "H4SiO4", SILICON),
        ("Si (mg/L as SiO2)", "H4SiO4", 60.083),
        ("Boron (mg/L)", "B(OH)3", BORON),
        ("DIC (mg/L)", "CO3-2", CARBON),
        ("Ca (mg/L CaCO3)", "Ca+2", 100.086),
    ],
)
def test_an_analyte_is_read_as_it_is_reported(header, component, mass):
    solution = iw.solve({header: [10.0]}, pH=7, model="dilute", columns={header: header})
    assert millimolar(solution, component) == pytest.approx(10 / mass, rel=2e-4)


def test_percent_by_volume_is_grams_in_100_ml():
    saline = iw.solve({"NaCl": "0.9 % w/v"}, model="dilute")
    assert millimolar(saline, "Na+") == pytest.approx(9000 / 58.44, rel=2e-4)


def test_a_report_loads_with_what_is_not_a_solute(tmp_path):
    (tmp_path / "report.csv").write_text(
        "Temp. (C),pH,Ca (mg/L),Alkalinity (mg CaCO3/L),Hardness (mg/L),TDS (mg/L),EC (uS/cm)\n"
        "12,7.9,40.078,100.086,100,160,195\n"
    )
    water = iw.solve(tmp_path / "report.csv", model="dilute")
    assert water.temperature == 12
    assert water.charge_imbalance_percent == pytest.approx(0, abs=0.01)
    said = " ".join(water.warnings)
    assert "'TDS (mg/L)' is not dissolved" in said
    assert "If the meter referred it to 25 °C" in said


def test_bicarbonate_at_a_held_ph_says_that_it_is_not_an_alkalinity():
    def warned(carbon, ph):
        found = iw.solve({"Na+": 1, **carbon}, "meq/L", pH=ph, model="dilute").warnings
        return [each for each in found if "total carbonate" in each]

    assert "49% is CO2" in warned({"HCO3-": 1}, 6.35)[0]  # at pK1, less the activity correction
    assert not warned({"HCO3-": 1}, 8.3)
    assert not warned({"alkalinity as HCO3-": 1}, 6.35)
    assert not warned({"HCO3-": 1, "CO2": "1 mM"}, 6.35)


def test_solids_that_change_the_water_or_the_volume_say_so():
    def said(*given, **more):
        return " ".join(iw.solve(*given, **more).warnings)

    assert "mass of water by about -" in said({"Na2SO4": 2}, "m", 10, solids={"Mirabilite": 0})
    assert "volume by about +" in said({"NaCl": 1}, "mol/L", solids=["Sylvite"])
    assert "solids change" not in said({"NaCl": 1}, solids=["Sylvite"])
    assert "solids change" not in said({"NaCl": 0.1}, "mol/L", solids=["Gypsum"])
