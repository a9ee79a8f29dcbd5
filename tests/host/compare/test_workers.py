"""A comparison shared among processes is the one that a single process makes."""

import os

import hscore
from hscore._compare.workers import on_every_core


def both_ways():
    arguments = {"methods": ["pade", "carnahan-starling"], "dimensions": [2, 3, 4], "samples": 20}
    with on_every_core():
        shared = hscore.compare(**arguments)
    alone = hscore.compare(**arguments)
    assert shared.equals(alone)
    assert list(shared.variables) == list(alone.variables)
    return shared


def test_the_results_are_the_same():
    assert both_ways()["family_error"].notnull().any()


def test_a_diagnostic_whose_type_changes_with_d_is_still_blamed(register):
    register(hscore.Diagnostic("fickle", lambda case: {"x": "a" if case.eos.d == 3 else 1.0}))
    assert "fickle" in both_ways()["diagnostic_errors"].sel(approximant="pade", d=3).item()


def test_the_work_of_a_lost_worker_is_done_again(register):
    parent = os.getpid()
    register(hscore.Diagnostic("fatal", lambda case: {} if os.getpid() == parent else os._exit(1)))
    assert (both_ways()["status"].sel(approximant="pade") == "ok").all()
