"""The Rust code keeps the shape that docs/architecture.md gives it."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
CRATES = [ROOT / "src", ROOT / "benchmarks/src", ROOT / "xtask/src", *sorted(ROOT.glob("crates/*/src"))]


def modules(crate):
    """Each module's path and its code, without the tests."""
    found = {}
    for file in crate.rglob("*.rs"):
        path = tuple(part for part in file.relative_to(crate).with_suffix("").parts if part != "mod")
        if file.stem != "tests":
            found[() if path in [("lib",), ("main",)] else path] = file.read_text().split(
                "#[cfg(test)]\nmod"
            )[0]
    return found


def imported_paths(code):
    for parent, names in re.findall(r"^ *(?:pub\S* )?use ([\w:]+?)(?:::\{(.*?)\})?;", code, re.M | re.S):
        for name in re.findall(r"([\w:]+)(?: as \w+)?", names) or ["self"]:
            yield [part for part in f"{parent}::{name}".split("::") if part != "self"]


def used_paths(code):
    """What is imported, and what is named by its path in the code itself."""
    imported = list(imported_paths(code))
    yield from imported
    body = re.sub(r"//.*|^ *(?:pub\S* )?use [^;]*;", "", code, flags=re.M)
    for found in re.findall(r"(?<![\w:$])[a-z_0-9]+(?:::\w+)+", body):
        first, *rest = found.split("::")
        yield next((path for path in imported if path[-1] == first), [first]) + rest


def home(path, module, crate):
    """The module that defines what `module` imports as `path`, through any re-exports."""
    place, rest = (), path[1:]
    if path[0] != "crate":
        place, rest = module, path
    while rest and (rest[0] == "super" or (*place, rest[0]) in crate):
        place, rest = place[:-1] if rest[0] == "super" else (*place, rest[0]), rest[1:]
    if place != module and rest:
        for further in imported_paths(crate[place]):
            if further[-1] == rest[0]:
                return home(further, place, crate)
    return place


def neighbour_imports(crate):
    """Which module uses which beside it. What a folder's files use counts for the whole folder."""
    imports = defaultdict(set)
    for module, code in crate.items():
        for other in {home(path, module, crate) for path in used_paths(code)}:
            # A module may use its parts, and they may use what it defines for them.
            apart = [depth for depth, (a, b) in enumerate(zip(module, other, strict=False), 1) if a != b]
            if apart:
                imports[module[: apart[0]]].add(other[: apart[0]])
    return imports


@pytest.mark.parametrize("folder", CRATES, ids=lambda folder: folder.parent.name)
def test_no_modules_or_folders_import_each_other_in_a_circle(folder):
    crate = modules(folder)
    imports = neighbour_imports(crate)
    assert imports or len(crate) == 1
    TopologicalSorter(imports).prepare()


@pytest.mark.parametrize(
    "crate",
    [
        {("a",): "use crate::b::B;", ("b",): "fn f() { crate::a::g() }"},
        {("a",): "use crate::b;\nfn f() { b::c::g() }", ("b",): "", ("b", "c"): "use crate::a::A;"},
        {("a",): "", ("a", "x"): "use crate::b::B;", ("b",): "", ("b", "y"): "use crate::a::A;"},
        {("a",): "", ("a", "x"): "use super::y::Y;", ("a", "y"): "fn f() { super::x::g() }"},
    ],
    ids=["in-code", "through-a-module", "between-folders", "by-super"],
)
def test_each_kind_of_circle_is_found(crate):
    with pytest.raises(CycleError):
        TopologicalSorter(neighbour_imports({(): "", **crate})).prepare()


@pytest.mark.parametrize("folder", ["src", "crates/cli/src", "crates/python/src", "crates/pinna/examples"])
def test_the_shells_and_the_examples_use_the_public_library_alone(folder):
    files = modules(ROOT / folder)
    others = re.compile(r"\bpinna_(?:app|design|engine|formats|presets|tracking)\b|\bpinna\w*::internal\b")
    assert files and [module for module, code in files.items() if others.search(code)] == []


def test_each_type_has_a_name_of_its_own():
    places = defaultdict(list)
    for folder in CRATES:
        for module, code in modules(folder).items():
            for name in re.findall(r"^(?:pub\S* )?(?:struct|enum|trait|type) (\w+)", code, re.M):
                places[name].append((folder.parent.name, *module))
    # Each command has its own `Args`, and each crate its own `Error` and `Result`, as is usual in Rust.
    for name in ("Args", "Error", "Result"):
        del places[name]
    assert len(places) > 200 and {name: found for name, found in places.items() if len(found) > 1} == {}


def test_the_crates_whose_hidden_parts_the_proxies_call_are_pinned():
    pinned = re.findall(r'^(\S+) = \{ version = "=', (ROOT / "Cargo.toml").read_text(), re.M)
    assert {"nice-plug", "nice-plug-core"} <= set(pinned)
