"""Random tables in random dialects come back exactly, or are refused; none is misread."""

import contextlib
import io
import math
import random
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hscore

# The separator, and what starts and ends a line.
FRAMES = [
    (",", "", ""),
    (", ", "", ""),
    (";", "", ""),
    (";", "", ";"),
    ("\t", "", ""),
    (" ", "", ""),
    ("   ", "  ", ""),
    (" | ", "| ", " |"),
    (" | ", "", ""),
    (" & ", "", r" \\"),
]
STATES = {
    "eta": lambda x: x,
    "packing fraction": lambda x: x,
    r"$\rho \sigma^3$": lambda x: x * math.pi / 6,
    "Number Density": lambda x: x * math.pi / 6,
    "rho/rho_0": lambda x: x * math.pi / 18**0.5,
}
# Z = slope * value + offset, as functions of η.
VALUES = {
    "Z": lambda eta: (1, 0),
    "Z this work": lambda eta: (1, 0),
    "Z - 1": lambda eta: (1, 1),
    "βP": lambda eta: (math.pi / 6 / eta, 0),
    "PV_0/NkT": lambda eta: (math.pi / 18**0.5 / eta, 0),
}
EXTRAS = ["Kolafa", "acceptance", "Z_CS", "cpu hours", "other work 2", "label"]
TITLES = ["Run 3 of 5 in 2026", "# hard spheres, 12 runs", "", "Table 2: pressure and density"]


def random_table(rng):
    """The file's bytes, its η, Z and errors, and whether the dialect leaves any doubt."""
    separator, start, end = rng.choice(FRAMES)
    has_commas, is_quoted = rng.random() < 0.25, rng.random() < 0.2 and separator in ",;\t"
    state, value = rng.choice(list(STATES)), rng.choice(list(VALUES))
    style = rng.choice(["none", "bracket", "±", "error", "rel_err", "error (%)"])
    groups = [[state], [value] + [style] * ("err" in style)]
    groups += [[name] for name in rng.sample(EXTRAS, rng.randint(0, 3))]
    rng.shuffle(groups)
    header = [name for group in groups for name in group]
    form = rng.choice(["{:.4f}", "{:.6e}", "{:+.5f}"])
    rows, truth = [], []
    for _ in range(rng.randint(1, 6)):
        x, y = rng.randint(500, 4900) / 1e4, rng.randint(10_000, 99_999) / 1e4
        digits = rng.randint(1, 99)
        cells = {name: f"{rng.uniform(1, 9):.4f}" for name in header}
        cells |= {"label": rng.choice(["fcc", "a7"]), state: form.format(x), value: form.format(y)}
        cells |= {style: form.format(digits / 1e4)}
        if style in ("bracket", "±"):
            cells[value] = f"{y:.4f}" + (f" ± {digits / 1e4}" if style == "±" else f"({digits})")
        scale = {"none": math.nan, "rel_err": y, "error (%)": y / 100}.get(style, 1)
        eta = STATES[state](x)
        slope, offset = VALUES[value](eta)
        truth.append((eta, slope * y + offset, slope * scale * digits / 1e4))
        rows.append(
            [cells[name].replace(".", ",") if has_commas else cells[name] for name in header]
        )

    def line(cells):
        return start + separator.join(f'"{c}"' if is_quoted else c for c in cells) + end

    lines = [rng.choice(["", "", "# "]) + line(header)]
    lines += [line(["---"] * len(header))] * ("|" in separator)
    for row in rows:
        lines += [line(row), *rng.choice([[], [], [], [""], ["# restarted here"]])]
    text = rng.choice(["\n", "\r\n", "\r"]).join(rng.sample(TITLES, rng.randint(0, 2)) + lines)
    is_doubtful = not is_quoted and (
        (has_commas and "," in separator) or (separator == " " and " " in "".join(header))
    )
    raw = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return raw, np.array(truth).T, is_doubtful


@settings(max_examples=400)
@given(st.integers(0, 2**32))
def test_a_random_table_comes_back_exactly_or_is_refused_for_a_reason(seed):
    raw, truth, is_doubtful = random_table(random.Random(seed))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hscore.HscoreWarning)
            found = hscore.read_simulation(io.BytesIO(raw), 3)
    except hscore.InputError:
        assert is_doubtful
    else:
        read = np.array([found.eta, found.Z, found.Z_std])
        assert read == pytest.approx(truth, rel=1e-12, nan_ok=True)


@settings(max_examples=200)
@given(
    st.text(alphabet='0123456789.,;\t &|"#=()±^\\\nNZd ', max_size=60),
    st.sampled_from(["rho,Z\n", "n value\n", "d;3;4\n", ""]),
)
def test_rubbish_raises_nothing_but_an_input_error(rubbish, header):
    for read in (hscore.read_simulation, hscore.read_coefficients):
        with warnings.catch_warnings(), contextlib.suppress(hscore.InputError):
            warnings.simplefilter("ignore", hscore.HscoreWarning)
            assert read(io.StringIO(header + rubbish), 3).d == 3
