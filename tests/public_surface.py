"""Everything that a program can rely on, as plain data.

At a release, `python tests/public_surface.py > tests/data/surface-VERSION.json` records it.
"""

import inspect
import json

import hscore
import hscore.commands
import hscore.testing
from hscore._cli.app import app
from hscore._plugins import hooks


def arguments(function):
    """Each argument's name, whether it may be given by position or by name, and its default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return []
    plain = (int, float, str, type(None))
    return [
        f"{p.name} {p.kind.name} "
        + (
            repr(p.default)
            if isinstance(p.default, plain)
            else "required"
            if p.default is p.empty
            else "optional"
        )
        for p in parameters
    ]


def callables():
    found = {}
    for module in (hscore, hscore.commands, hscore.numerics, hscore.testing):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            is_ours = getattr(item, "__module__", "").startswith("hscore") and callable(item)
            found[path] = arguments(item) if is_ours else []
            if is_ours and inspect.isclass(item) and not issubclass(item, BaseException):
                for member, value in inspect.getmembers(item):
                    if not member.startswith("_"):
                        found[f"{path}.{member}"] = (
                            arguments(value) if inspect.isfunction(value) else []
                        )
    return found


def names():
    found = {f"hook {name}" for name in dir(hooks) if name.startswith("hscore_")}
    found |= {f"eos.{name}" for name in dir(hscore.build("tonks", 1)) if not name.startswith("_")}
    for command in (app, *app.commands.values()):
        found |= {
            f"{command.name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-"
        }
    for method in hscore.installed(hscore.Method):
        found.add(f"method {method.name}")
        found |= {f"method {method.name}:{p.name}={p.default}" for p in method.parameters}
    for kind in (hscore.CoefficientSource, hscore.Diagnostic, hscore.Reproduction):
        found |= {f"{kind.__name__} {one.name}" for one in hscore.installed(kind)}
    return sorted(found)


if __name__ == "__main__":
    print(json.dumps({"callables": callables(), "names": names()}, indent=1))
