"""`hscore new-plugin`."""

import re
import string
from pathlib import Path

import click

from hscore._errors import InputError
from hscore._plugins.records import Method
from hscore._plugins.registry import installed, registry

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "plugin.py": "$module.py",
    "test_plugin.py": "tests/test_$module.py",
}


@click.command()
@click.argument("name")
def new_plugin(name: str) -> None:
    """Write an installable, tested plugin project in ./NAME."""
    from importlib.util import find_spec

    from hscore._writing import write_text

    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(?:[-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            f"{name!r} cannot name a plugin: use up to 60 letters, digits, - and _, as in my-method"
        )
    module = f"hscore_{name.lower().replace('-', '_')}"
    taken = {one.name for one in installed(Method)} | {p.name for p in registry().plugins.values()}
    if name in taken or find_spec(module):
        raise InputError(f"{name!r} is the name of an installed method or plugin; choose another")
    folder = Path(name)
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        raise InputError(f"./{name} exists already; nothing was written")
    for template, target in _FILES.items():
        text = (Path(__file__).parent / "template" / f"{template}.in").read_text(encoding="utf-8")
        path, content = (
            string.Template(s).substitute(name=name, module=module) for s in (target, text)
        )
        write_text(folder / path, content)
    print(f"Wrote ./{name}. Its method is in {folder / module}.py. Next:")
    print(f"  pip install -e ./{name}\n  hscore compare -d 3")
