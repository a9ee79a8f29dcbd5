"""Units, the number of particles, and where settings apply."""

import io
import logging
import math

import numpy as np
import pytest

import hscore

ETA, Z = math.pi / 12, 3.27  # at the density 0.5
V = math.sqrt(2) / 0.5  # V/V_0


def read(text, d=3, **options):
    return hscore.read_simulation(io.StringIO(text), d, **options)


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("Step Temp Press Density\n100 1.5 2.4525(15) 0.5", {}, "kT = 1.5 from column 2"),
        ("k_B T = 2\nrho,P,dP\n0.5,3.27,0.002", {}, "kT = 2 from line 1"),
        ("kT,2\nrho,P,dP\n0.5,3.27,0.002", {}, "kT = 2 from line 1"),
        ("rho,beta,P\n0.5,0.5,3.270(2)", {}, "kT = 2 from column 2"),
        ("kT = 5\nrho,P\n0.5,3.270(2)", {"kT": 2}, "kT = 2 from --kT"),
        ("# kT = 2\n0.5 3.270(2)", {"columns": "density,pressure"}, "kT = 2"),
        ("kT = 2\nrho,beta P\n0.5,1.635(1)", {}, "pressure from column 2"),
        ("sigma = 2\nrho,P,rel_err\n0.0625,0.204375,0.000611621", {}, "sigma = 2 from line 1"),
        ("sigma = 2\nrho sigma^3,Z\n0.5,3.270(2)", {}, "density from column 1"),
        ("rho,sigma,Z\n0.0625,2,3.270(2)", {}, "sigma = 2 from column 2"),
        ("rho,Z,sigma\n0.5,3.27,0.002", {}, "its error from column 3"),
        ("# radius: 1\nrho,Z\n0.0625,3.270(2)", {}, "sigma = 2 from line 1"),
        ("rho,Z\n0.0625,3.270(2)", {"sigma": 2}, "sigma = 2 from --sigma"),
        ("rho,Z - 1\n0.5,2.270(2)", {}, "Z-1 from column 2"),
        (f"V/V_0,PV_0/NkT,error\n{V},{Z / V},{0.002 / V}", {}, "close packing, η = 0.74048"),
        (f"{1 / V} 2.27 0.002", {"columns": "rho/rho0,Z-1,error"}, "rho/rho0 from column 1"),
        ("N,Volume,Z\n500,1000,3.270(2)", {}, "volume from column 2"),
        ("v/sigma^3,Z\n2,3.270(2)", {}, "V/N from column 1"),
        ("# density = 0.5\nN,Z\n500,3.270(2)", {}, "density = 0.5 from line 1"),
        ("N,Z\n500,3.270(2)", {"eta": ETA}, "from --eta"),
        ("rho,Z,error (%)\n0.5,3.27,0.0611621", {}, "error in per cent from column 3"),
        ("rho,Z,error\n(-),(-),(%)\n0.5,3.27,0.0611621", {}, "error in per cent"),
        ("rho,Z,error\n0.5,3.27,0.0611621 %", {}, "error from column 3"),
        ("rho,Z\n0.5,3.27 ± 0.0611621%", {}, "Z from column 2"),
        ("rho,Z,rel_err,err\n0.5,3.27,0.0006,0.002", {}, "did not use column 3 (rel_err)"),
    ],
)
def test_units_are_converted_and_named(text, options, said, caplog):
    with caplog.at_level(logging.INFO, "hscore"):
        found = read(text, **options)
    assert (*found.eta, *found.Z, *found.Z_std) == pytest.approx((ETA, Z, 0.002), rel=1e-6)
    assert said in caplog.text


def test_disks_in_units_of_close_packing():
    found = read("N = 64^2,,\nX unit = V / V_0,Y unit = beta P V_0 / N,\n1.8,2.317,0.001\n", 2)
    expected = (math.pi / math.sqrt(12) / 1.8, 1.8 * 2.317, 0.0018, 4096)
    assert (*found.eta, *found.Z, *found.Z_std, *found.particles) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("kT = 2\nrho,P*\n0.5,1.6", {}, "may be divided by it already.*--kT 1"),
        ("T = 300K\nrho,P\n0.5,1.6", {}, "line 1.*--kT"),
        ("rho,P,t\n0.5,1.6,3", {}, "the temperature or the time"),
        ("rho,P,Temp\n0.5,1.6,0", {}, "line 2, column 3.*positive"),
        ("V,Z\n1000,3.27", {}, "only with N"),
        ("# it freezes at eta = 0.49\nx,Z\n0.1,1.5", {}, "which column is eta or density"),
        ("rho,Z\n0.5,3.27", {"density": 0.4}, "drop --density"),
        ("rho,Z\n0.5,3.27", {"particles": 1}, "--particles must be"),
        ("rho,Z\n0.5,3.27", {"kT": -1}, "--kT must be"),
        ("rho,Z\n0.5,3.27", {"discard": 0.2}, "for a time series"),
    ],
)
def test_doubtful_units_are_refused(text, options, message):
    with pytest.raises(hscore.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("heading", ["error (1e-4)", "95% CI", "stderr of the fit"])
def test_an_error_that_is_not_understood_is_named(heading):
    with pytest.warns(hscore.HscoreWarning, match="did not use column 3"):
        assert np.isnan(read(f"rho,Z,{heading}\n0.5,3.27,2").Z_std)


def test_naming_a_column_as_its_heading_does_confirms_reduced_units():
    with pytest.warns(hscore.HscoreWarning, match="in spite of kT = 2"):
        assert pytest.approx([Z]) == read("kT = 2\nrho,P\n0.5,1.635", columns="pressure=2").Z


@pytest.mark.parametrize(
    ("above", "expected"),
    [
        ("N = 64^2", 4096),
        ("N = 64²", 4096),
        ("# N = 4 × 8^3, 10 runs", 2048),
        ("# number of particles: 4,000", 4000),
        ("\\caption{Results for $N = 10^{4}$.}", 1e4),
        ("# Hard spheres, N = 500, kT = 1.", 500),
        ("# N = 500, shift not applied", 500),
        ("# The others used kT = 1, N = 500.", math.nan),
        ("N = ∞", math.inf),
        ("N = 500\n# finite size: corrected", math.inf),
        ("# n = 20 samples", math.nan),
    ],
)
def test_the_number_of_particles(above, expected):
    assert read(f"{above}\nrho,Z\n0.5,3.27").particles == pytest.approx([expected], nan_ok=True)


def test_what_is_not_one_number_of_particles_is_not_taken():
    assert np.isnan(read("N,rho,Z\n1,0.5,3.27\n2,0.6,4.29").particles).all()
    with pytest.warns(hscore.HscoreWarning, match="N is unknown"):
        assert np.isnan(read("# N = 500, 4000\nrho,Z\n0.5,3.27").particles)


RUNS = "d,eta,N,Z,Z_std,Z_N,Z_N_std,cell,diameters,fractions,seconds,flags\n"
RUN = "3,0.3,500,3.984,0.002,3.981,0.001,D3,1,1,2.5,"
MIXTURE = "3,0.45,500,5.7,0.002,5.6,0.002,D3,1 0.3,0.0625 0.9375,2.5,"


def test_a_corrected_column_is_not_shifted_again():
    found = read(RUNS + RUN, particles=500)
    assert (*found.Z, *found.Z_std, *found.particles) == (3.984, 0.002, math.inf)
    raw = read(f"# finite size: corrected\n{RUNS}{RUN}", columns="Z=Z_N")
    assert (*raw.Z, *raw.Z_std, *raw.particles) == (3.981, 0.001, 500)


def test_mixtures_are_left_out_and_flags_named():
    with pytest.warns(hscore.HscoreWarning, match="line 3: left out, as a mixture"):
        assert read(f"{RUNS}{RUN}\n{MIXTURE}").Z == [3.984]
    for text in (RUNS + MIXTURE, "# diameters = 1, 0.3\neta,Z\n0.45,5.7"):
        with pytest.warns(hscore.HscoreWarning), pytest.raises(hscore.InputError, match="mixtures"):
            read(text)
    with pytest.warns(hscore.HscoreWarning, match=r"flags line 2 \(ordered\)"):
        assert "ordered" in read(f"{RUNS}{RUN}ordered").note


def test_defaults_and_unused_columns_are_named(caplog):
    with caplog.at_level(logging.INFO, "hscore"):
        read("mass = 2\nrho,P,acceptance\n0.5,1.635,0.3")
    for said in ("kT = 1 by default", "sigma = 1 by default", "mass = 1 by default", "N unknown"):
        assert said in caplog.text
    assert "did not use column 3 (acceptance)" in caplog.text
    assert "did not use mass = 2 on line 1" in caplog.text


def test_a_heading_that_hints_at_an_assumed_condition_gets_a_warning():
    with pytest.warns(hscore.HscoreWarning, match="bath_temp.*--columns kT=3"):
        read("rho,P,bath_temp\n0.5,1.635,1.5")


@pytest.mark.filterwarnings("ignore:.*left out block")
@pytest.mark.parametrize(
    "above",
    [
        "The soft fluid was run at T = 0.8 for comparison\n",
        "# Compare the soft fluid at T = 0.8.\n",
        "T = 0.8\nrho | U\n0.5 | -3.1\n0.6 | -3.7\n\n",
        "rho | U\n0.5 | -3.1\n0.6 | -3.7\nT = 0.8\n\n",
        "Earlier runs at T = 0.8 showed a much lower pressure for the\nsame density.\n",
        "## Soft spheres\n\nT = 0.8\n\n## Hard spheres\n\n",
    ],
)
def test_a_setting_stands_with_its_table_and_in_no_sentence(above, caplog):
    with caplog.at_level(logging.INFO, "hscore"):
        assert pytest.approx([Z]) == read(f"{above}rho | P\n0.5 | 1.635").Z
    assert "did not use T = 0.8" in caplog.text


def test_settings_in_a_list_of_markdown():
    found = read("- N = 500\n* `kT = 2`\n\nrho | P\n--- | ---\n0.5 | 3.27")
    assert (*found.Z, *found.particles) == pytest.approx((Z, 500))


def test_a_title_and_earlier_blocks_keep_their_settings():
    found = read(
        "# MD of hard spheres, kT = 2\nN = 500\nrho,P\n0.5,3.27\n\nN = 864\nrho,P\n0.5,3.27"
    )
    assert (*found.Z, *found.particles) == pytest.approx((Z, Z, 500, 864))


@pytest.mark.parametrize(
    "text",
    [
        "N,volume,density,Z\n500,1000,1.0,3.27",
        "N = 500\nV = 1000\nrho,Z\n0.6,3.27",
        "eta = 0.3\ndensity = 0.5\nN,Z\n500,3.27",
        "rho,V/V0,Z\n0.5,2,3.27",
    ],
)
def test_two_statements_of_the_state_must_agree(text):
    with pytest.raises(hscore.InputError, match="disagree"):
        read(text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("N,volume,density,Z\n500,1000,0.5,3.27", {}),
        ("N,volume,density,Z\n500,1000,1.0,3.27", {"mass": 2}),
        ("N,volume,density,Z\n500,1000,1.0,3.27", {"columns": "volume=2"}),
        ("N,v,rho,Z\n500,2,0.5,3.27", {}),
        ("N = 500\nvolume = 1000\nZ,error\n3.27,0.01", {}),
        ("rho,Z\n0.5,3.27", {"density": 0.5}),
        (f"phi (%),Z\n{100 * ETA},3.27", {"columns": "eta=1"}),
        ("&rho; | Z\n0.5 | 3.27", {}),
    ],
)
def test_or_the_user_chooses(text, options):
    assert read(text, **options).eta == pytest.approx([ETA])
