"""Jobs and results of format 1 keep opening. The files stand for users', and are never edited."""

import json
from pathlib import Path

import numpy as np
import pytest

import ionweave as iw

FILES = Path(__file__).parent / "files"
NAME = "Na+.limiting_conductance"


def run(cli, command):
    result = cli(command, FILES / f"{command}-format-1.toml", "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_a_fit_job(cli):
    """Its data were simulated with 50, and rounded to four figures."""
    assert run(cli, "fit")["values"][NAME] == pytest.approx(50, abs=0.06)


def test_a_saved_fit():
    result = iw.load_fit(FILES / "result-format-1.json")
    low, high = result.interval[NAME]
    assert low < 50 < high
    assert result.model.parameters[NAME] == result.values[NAME] == pytest.approx(49.9954, abs=1e-4)


def test_a_diffusion_job(cli):
    found = run(cli, "diffuse")
    assert found["times"] == [0, 5, 30, 600]
    assert np.mean(found["concentration"]["HCl"][-1]) == pytest.approx(0.05, rel=1e-9)


def test_a_cell_job(cli):
    """Cell I of Lutfullah 1977, Table 4.4: 0.49131 per cm²."""
    assert run(cli, "cell")["constant"]["value"] == pytest.approx(4913.1, rel=1e-3)


def test_later_keys_of_the_paired_theory_leave_an_older_file_unchanged():
    """The conductivity is what the first release gave for this file."""
    model = iw.load_model(FILES / "paired-format-1.toml")
    solution = iw.solve({"NaNO3": 2, "Na2SO4": 0.5}, temperature=40, model=model)
    assert solution.conductivity == pytest.approx(22.659812596, rel=1e-8)
