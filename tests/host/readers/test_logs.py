"""The logs of LAMMPS and HOOMD-blue. The layouts are those that LAMMPS of 22 July 2025 prints."""

import io
import logging
import math

import numpy as np
import pytest

import hscore

KT = 1.5
PRESSURES = np.round(KT * (1.635 + 0.01 * np.random.default_rng(0).standard_normal(100)), 6)
EXPECTED = (math.pi / 12, PRESSURES.mean() / KT / 0.5, 500)
BOX = "Created orthogonal box = (-5 0 0) to (5 10 10)\nCreated 500 atoms\n"
START = "Per MPI rank memory allocation (min/avg/max) = 3.084 | 3.084 | 3.084 Mbytes\n"
END = "Loop time of 0.1 on 1 procs for 100 steps with 500 atoms\n"


def rows(form, steps=range(100)):
    return "".join(form.format(step=i, p=PRESSURES[i]) + "\n" for i in steps)


def run(header, form, steps=range(100)):
    return f"{START}{header}\n{rows(form, steps)}{END}"


def read(text, d=3, **options):
    found = hscore.read_simulation(io.StringIO(text), d, **options)
    return (*found.eta, *found.Z, *found.particles)


ONE = ("Step Temp E_pair E_mol TotEng Press", "{step} 1.5 0 0 2.25 {p}")
MULTI = (
    "------------ Step {step} ----- CPU = 0 (sec) -------------\n"
    "TotEng   = 2.2412 KinEng   = 2.2412 Temp     = 1.5000 \nE_coul   = 0.0000 Press    = {p}"
)
YAML = "---\nkeywords: ['Step', 'Temp', 'Press', ]\ndata:\n" + rows("  - [{step}, 1.5, {p}, ]")
LOGS = {
    "the default style": BOX + run(*ONE),
    "multi": BOX + START + rows(MULTI) + END,
    "yaml": f"{BOX}{START}{YAML}...\n{END}",
    "still running": BOX + START + f"{ONE[0]}\n{rows(ONE[1])}",
    "continued": BOX + run(*ONE, range(41)) + "run 60\n" + run(*ONE, range(40, 100)),
    "after a minimization": BOX + run(*ONE, range(3)) + "Minimization stats:\n" + run(*ONE),
    "a density of mass": "mass 1 2.0\n" + run("Step Temp Press Density", "{step} 1.5 {p} 1"),
    "a mass in a data file": "  orthogonal box = (0 0 0) to (10 10 10)\n  500 atoms\n"
    + run("Step Temp Press Density", "{step} 1.5 {p} 19.95"),
    "a compute": f"{BOX}compute a all temp/com\n" + run("Step c_a Press", "{step} 1.5 {p}"),
    "a telling name": BOX + run("Step c_myTemp Press", "{step} 1.5 {p}"),
    "a thermostat": f"{BOX}fix 1 all nvt temp ${{T}} ${{T}} 1\nfix 1 all nvt temp 1.5 1.5 1\n"
    + run("Step Press", "{step} {p}"),
    "renamed columns": f"{BOX}thermo_style custom temp press step\n"
    + run("Heat Push Count", "1.5 {p} {step}"),
    "a changed box": BOX.replace("(5 ", "(4 ")
    + "  triclinic box = (0 0 0) to (10 10 10) with tilt (1 0 0)\n"
    + run(*ONE),
    "a hybrid style": BOX.replace("(-5 0 0) to (5 10 10)", "(0 0 0) to (20 20 20)")
    + "pair_style hybrid mie/cut 3\npair_coeff 1 1 mie/cut 1 2 50 49\n"
    + run("Step Temp Press", "{step} 12 {p}"),
    "a comment": f"{BOX}velocity all create 1.5 1 # sigma = 3 was too large\n" + run(*ONE),
}


@pytest.mark.parametrize("name", LOGS)
def test_lammps(name):
    assert read(LOGS[name]) == pytest.approx(EXPECTED)


def test_disks_have_an_area():
    box = "dimension 2\nCreated orthogonal box = (0 0 -0.1) to (25 40 0.1)\n"
    assert read(box + run(*ONE), None) == pytest.approx((math.pi / 8, *EXPECTED[1:]))


def test_real_units():
    # With σ = 3 Å, and 1.5 K times k_B = 136.26 atm Å³/K.
    pressures = "".join(f"{i} 1.5 {p * 136.26 / 27}\n" for i, p in enumerate(PRESSURES))
    text = (
        f"units real\n  orthogonal box = (0 0 0) to (30 30 30)\nStep Temp Press\n{pressures}{END}"
    )
    assert read(text, sigma=3) == pytest.approx(EXPECTED, rel=1e-5)
    with pytest.raises(hscore.InputError, match="real units, so give --sigma"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{BOX}fix 1 all npt temp 1.5 1.5 1 iso 2 2 1\n" + run(*ONE), "eta or density"),
        (f"{BOX}mass 1 1\n" + run("Step Press Density", "{step} {p} 1"), "disagree"),
        ("mass 1 1\nmass 2 3\n" + run("Step Press Density", "{step} {p} 1"), "give --mass"),
        (BOX + run(*ONE) + "reset_timestep 0\n" + run(*ONE), "several runs"),
        (f"{BOX}compute v all pressure NULL virial\n" + run("Step c_v", "{step} {p}"), "Z or pre"),
    ],
    ids=["a box that moves", "two densities", "two masses", "two runs", "only the virial"],
)
def test_what_a_log_leaves_open_is_asked(text, message):
    with pytest.raises(hscore.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        LOGS["still running"] + "100 1.5 0",
        LOGS["still running"] + "100 1.5 0 0 2.25 2",
        BOX + rows(MULTI) + MULTI.format(step=100, p=2)[:80],
        BOX + run(*ONE).replace("\n50 ", "\nWARNING: something odd\n50 "),
    ],
    ids=["cells", "digits", "multi", "a warning"],
)
def test_lines_that_are_no_rows_are_named(text):
    with pytest.warns(hscore.HscoreWarning, match="half written|skipped 'WARNING"):
        assert read(text) == pytest.approx(EXPECTED)


THERMO = "md.compute.ThermodynamicQuantities"


@pytest.mark.parametrize(
    "header",
    [
        f"Simulation.timestep {THERMO}.kinetic_temperature {THERMO}.pressure",
        "timestep kinetic_temperature pressure",
        f"Simulation.timestep md.methods.Langevin.kT {THERMO}.pressure",
        "# Time-averaged data for fix 2\n# TimeStep c_thermo_temp c_thermo_press",
    ],
)
@pytest.mark.parametrize("columns", [None, "pressure=3"])
def test_tables_of_hoomd_and_of_ave_time(header, columns):
    text = f"# N = 500\n{header}\n" + rows("{step} 1.5 {p}")
    assert read(text, density=0.5, columns=columns) == pytest.approx(EXPECTED)


def test_a_title_with_such_a_name_makes_no_log():
    assert read("from runs/pressure\nrho Z\n0.5 3.27", particles=500) == pytest.approx(
        (math.pi / 12, 3.27, 500)
    )


def test_hoomds_beta_p_is_not_divided_again(caplog):
    header = f"Simulation.timestep,hpmc.compute.SDF.betaP,{THERMO}.volume,{THERMO}.num_particles\n"
    text = header + rows("{step},{p},1000,500", range(50)) + header
    with caplog.at_level(logging.INFO, "hscore"):
        found = read(text + rows("{step},{p},1000,500", range(50, 100)), kT=7)
    assert found == pytest.approx((EXPECTED[0], KT * EXPECTED[1], 500))
    assert "in units of kT" in caplog.text


def test_hoomd_logs_strings_too():
    text = f"Simulation.timestep Status.etr {THERMO}.pressure\n" + rows("{step} 0:01:07.5 {p}")
    assert read(text, density=0.5, kT=KT, particles=500) == pytest.approx(EXPECTED)


@pytest.mark.filterwarnings("ignore:.*skipped")
def test_files_that_were_joined_are_blocks_with_their_own_settings():
    one = "# TimeStep c_thermo_temp c_thermo_press\n" + rows("{step} 1.5 {p}")
    assert read(f"# density = 0.4\n{one}# density = 0.5\n{one}")[:2] == pytest.approx(
        (0.8 * EXPECTED[0], EXPECTED[0])
    )
    with pytest.raises(hscore.InputError, match="several runs"):
        read(one + one, density=0.5)


def test_runs_that_prepare_the_state_are_left_out():
    header = "Step Temp Press Volume"
    first = run(header, "{step} 1.5 0.1 2000", [0])
    compression = run(header, "{step} 1.5 0.3 1{step}00", [9, 8, 7])
    with pytest.warns(hscore.HscoreWarning, match="left out block 1, 2, as no series"):
        found = read(BOX + first + compression + run(header, "{step} 1.5 {p} 1000"))
    assert found == pytest.approx(EXPECTED)
