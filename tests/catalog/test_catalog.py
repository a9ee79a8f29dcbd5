import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special

import hscore
import hscore_catalog
from hscore.testing import check_source
from hscore_catalog.tables import Table

SOURCES = hscore.installed(hscore.CoefficientSource)
TABULATED = [source for source in SOURCES if not source.name.startswith("percus-yevick")]


@pytest.mark.parametrize("source", TABULATED, ids=lambda source: source.name)
def test_source_conforms(source):
    check_source(source.name)


def test_sources_agree_within_their_errors():
    gaps = {}
    for one, other in itertools.combinations([s for s in SOURCES if s.in_best], 2):
        for d in {*one.dimensions} & {*other.dimensions}:
            a, b = one.coefficients(d), other.coefficients(d)
            for n in a.keys() & b.keys():
                gaps[one.name, other.name, d, n] = abs(a[n][0] - b[n][0]) / math.hypot(
                    a[n][1], b[n][1]
                )
    assert len(gaps) > 60
    # Among about 70 normal deviates, one past four sigma has a chance of 0.4 %.
    assert {key: gap for key, gap in gaps.items() if gap > 4} == {}


def test_exact_values_follow_from_their_closed_forms():
    for row in Table(hscore_catalog.FOLDER / "virial/exact.csv"):
        d, c = row.count("d"), [mp.mpf(row.text(name)) for name in ("c0", "c1", "c2")]
        odd = [1, mp.sqrt(2) / mp.pi, mp.acos(mp.mpf(1) / 3) / mp.pi]
        terms = odd if d % 2 else [1, mp.sqrt(3) / mp.pi, mp.pi**-2]
        assert row.number("value") == pytest.approx(float(mp.fdot(c, terms)), abs=2e-15)
        if row.count("n") == 3:
            assert row.number("value") == pytest.approx(2 * special.betainc((d + 1) / 2, 0.5, 0.75))


def test_close_packing_follows_from_the_lattices_centre_densities():
    inverse_squares = [4, 12, 32, 64, 128, 192, 256, 256, 512]
    for d, inverse_square in enumerate(inverse_squares, start=1):
        expected = math.pi ** (d / 2) / math.gamma(1 + d / 2) / math.sqrt(inverse_square)
        assert hscore.landmark(d, "close_packing") == pytest.approx(expected, rel=1e-15)


def test_best_takes_the_smallest_error_and_remembers_where():
    series = hscore.virial_series(3)
    assert len(series) == 12
    assert series.origins[3:5] == ("exact", "zhang-pettitt-2014")
    assert series.origins[11] == "zhang-lai-pettitt-2015"
    assert series[12] == 0.0000377 * 4**11
    assert not series.std[:4].any()


def test_a_named_source_is_filled_from_best_below_its_highest_order():
    series = hscore.virial_series(3, "wheatley-2013")
    assert series.origins[10:] == ("wheatley-2013",) * 2
    assert np.array_equal(series.b[:10], hscore.virial_series(3).b[:10])
    with pytest.raises(hscore.UnsupportedError, match="has d = 3, not d = 4"):
        hscore.virial_series(4, "wheatley-2013")


def test_old_and_theoretical_values_stay_out_of_best():
    used = {name for d in range(1, 10) for name in hscore.virial_series(d).origins}
    assert not used & {source.name for source in SOURCES if not source.in_best}
    assert np.isnan(hscore.virial_series(3, "bonneville").std[11])


@pytest.mark.parametrize("source", ["best", "clisby-mccoy-2006"])
def test_rods_are_exact_at_every_order(source):
    series = hscore.virial_series(1, source)
    assert series.b.tolist() == [1] * 200
    assert not series.std.any()


@pytest.mark.parametrize(("d", "fit", "points"), [(2, "kolafa-rottner", 27), (3, "pieprzyk", 22)])
def test_simulations_agree_with_the_published_fits(d, fit, points):
    eos, sets = hscore.build(fit, d=d), hscore.simulations(d)
    assert sum(len(one.eta) for one in sets) == points
    for one in sets:
        # Erpenbeck & Luban's errors are not printed: allow two in the last digit at their densest.
        allowed = np.where(np.isnan(one.Z_std), 2.5e-4 * one.Z, 3 * one.Z_std)
        assert np.all(abs(eos.compressibility_factor(one.eta) - one.Z) < allowed)


HEAD = "# published in: x\n# read from: y\n# best: no\nd,n,value,uncertainty\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "3,5,0.1l,0.1\n", "line 5: value must be a number"),
        (HEAD + "3,5,0.1,-1\n", "line 5: uncertainty"),
        (HEAD + "3,5.5,0.1,1\n", "line 5: n must be a whole number"),
        (HEAD + "3,5,0.1,1\n3,5,0.2,1\n", "line 6: n must be new"),
        (HEAD + "3,5,0.1\n", "line 5: 3 cells"),
        (HEAD.replace("# read from: y\n", ""), "read from"),
    ],
)
def test_files_are_validated_on_load(tmp_path, text, message):
    (tmp_path / "new.csv").write_text(text)
    with pytest.raises(hscore.InputError, match=message):
        hscore_catalog.read_source(tmp_path / "new.csv")


def test_a_crystals_runs_are_kept_apart_from_the_fluids(register):
    register(hscore.Simulation("mine", 3, [0.5, 0.6], [9.7, 15.4], phase="crystal"))
    assert "mine" not in [one.name for one in hscore.simulations(3)]
    (mine,) = [one for one in hscore.simulations(3, "crystal") if one.name == "mine"]
    assert mine.stable == [False, True]
