"""The queue of events against a search for the smallest time."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hscore_simulate import agenda


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(2, 200), st.floats(-12, 3), st.floats(0, 0.5), st.integers(0, 2**32))
def test_events_come_in_order_whatever_their_scale_and_ties(spheres, exponent, tied, seed):
    rng, queue, now = np.random.default_rng(seed), agenda.allocate(spheres), 0.0
    due = np.zeros(spheres)

    def reschedule(sphere):
        due[sphere] = now + rng.exponential(10.0**exponent) * (rng.random() > tied)
        agenda.schedule(queue, int(sphere), float(due[sphere]))

    for sphere in range(spheres):
        reschedule(sphere)
    for _ in range(100):
        while (taken := agenda.take(queue, now)) < 0:
            pass
        assert due[taken] == due.min()
        now = float(due[taken])
        reschedule(taken)
        reschedule(rng.integers(spheres))
