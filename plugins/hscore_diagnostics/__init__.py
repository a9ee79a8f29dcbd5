"""The built-in diagnostics."""

import hscore
from hscore_diagnostics import accuracy, held_out, structure


@hscore.hookimpl(tryfirst=True)  # the first to give a variable keeps its name and role
def hscore_diagnostics() -> list[hscore.Diagnostic]:
    functions = {
        "coefficients": accuracy.coefficients,
        "simulation": accuracy.simulation,
        "held-out": held_out.held_out,
        "back-test": accuracy.back_test,
        "sensitivity": accuracy.sensitivity,
        "singularities": structure.singularities,
        "signs": structure.signs,
        "soundness": structure.soundness,
    }
    return [
        hscore.Diagnostic(name, run, summary=(run.__doc__ or "").partition("\n")[0])
        for name, run in functions.items()
    ]
