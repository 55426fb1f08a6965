"""Finding layouts, designing presets, and judging them."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import as_positions, sofa_file, with_files
from ._calls import Call, FileName, PinnaError, as_words, is_file_name, is_list
from ._preset import Preset

# The keys of a recipe that stand in no table, and have no flag.
PLAIN_KEYS = {"taps", "sample_rate"}


@dataclass(frozen=True)
class Layout:
    """What :func:`layout` has found. :func:`design` takes it as its ``array``.

    Attributes:
        positions: A row of x, y and z for each microphone.
        sphere_radius: That of the rigid sphere among them, if there is one.
        figures: What a design by magnitudes reaches with them.
        others: The same for other arrays and other ``counts``, by their names.
    """

    positions: NDArray[np.float64]
    sphere_radius: float | None
    figures: dict[str, float]
    others: dict[str, dict[str, float]]


def layout(
    microphones: int,
    size: float,
    *,
    output: FileName | None = None,
    hrtf: Any = None,
    keep: Any = None,
    **options: Any,
) -> Layout:
    """Finds the best places for an array's microphones, as ``pinna layout`` does.

    Args:
        size: The diameter within which they lie.
        output: A table to write too, with drawings beside it.
        hrtf: The head to serve, or a list of several.
        keep: The microphones that stay where they are: their positions, a table or a built-in array.
        options: The command's flags, such as ``shape="ball"``, ``quick=True`` and ``seed``.
    """
    with Call() as call:
        heads = [
            sofa_file(call, f"hrtf-{number}", head)
            for number, head in enumerate(hrtf if isinstance(hrtf, list) else [hrtf], 1)
            if head is not None
        ]
        if keep is not None and not is_file_name(keep):
            np.savetxt(call.file("keep.csv"), as_positions(keep), "%.17g", ",", header="x,y,z", comments="")
            keep = call.file("keep.csv")
        words = as_words({"microphones": microphones, "size": size, "hrtf": heads, "keep": keep, **options})
        found = json.loads(_native.layout(call.native, None if output is None else os.fspath(output), words))
    return Layout(np.array(found["positions"]), found["sphere_radius"], found["figures"], found["others"])


def as_toml(value: Any) -> str:
    if is_list(value):
        return f"[{', '.join(as_toml(item) for item in value)}]"
    if is_file_name(value):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    return str(value).lower()


def dotted_keys(keys: Mapping[str, Any], table: str = "") -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from dotted_keys(value, f"{table}{key}.")
        elif value is not None:
            yield f"{table}{key}={as_toml(value)}"


def design_words(
    call: Call, recipe: FileName | Mapping[str, Any] | None, options: dict[str, Any]
) -> list[str]:
    """Keywords become flags, and the rest become keys of the recipe."""
    keys: list[str] = []
    if isinstance(recipe, Mapping):
        # A recipe of its own gets none of the defaults that flags bring.
        with open(call.file("recipe"), "w", encoding="utf-8") as file:
            file.write(f"kind = {as_toml(recipe.get('kind', 'head'))}")
        keys, recipe = list(dotted_keys(recipe)), call.file("recipe")
    flags = {
        key: value
        for key, value in options.items()
        if not isinstance(value, Mapping) and key not in PLAIN_KEYS
    }
    keys += dotted_keys({key: value for key, value in options.items() if key not in flags})
    flags["hrtf"] = sofa_file(call, "hrtf", flags.get("hrtf"))
    if (measured := flags.pop("measured", None)) is not None:
        sets = measured if isinstance(measured, list) else [measured]
        files = [sofa_file(call, f"measured-{number}", one) for number, one in enumerate(sets, 1)]
        keys.append(f"array.measured={as_toml(files)}")
    if flags.get("array") is not None and not is_file_name(flags["array"]):
        array = flags.pop("array")
        flags.setdefault("sphere_radius", getattr(array, "sphere_radius", None))
        keys.append(f"array.positions={as_toml(as_positions(array))}")
    if recipe is None and not keys and all(value is None for value in flags.values()):
        raise PinnaError("There is nothing to design. Give a recipe, an `array`, `hrtf` or a `kind`.")
    return as_words(
        {**with_files(call, flags), "set": keys}, *([] if recipe is None else [os.fspath(recipe)])
    )


def design(
    recipe: FileName | Mapping[str, Any] | None = None, *, name: str = "design", **options: Any
) -> Preset:
    """Designs a preset, as ``pinna design`` does.

    Args:
        recipe: A TOML file, or the same as a dictionary. The keywords override its keys, or stand in for it.
        name: What the preset is called, unless the recipe says.
        options: The command's flags, such as ``kind``, ``ears``, ``axes`` and ``method``. The others follow.
        hrtf: The listener's ears: a SOFA file, :class:`Responses`, sofar's Sofa, or the
            tuple from pyfar's ``read_sofa``.
        array: A built-in name, a table's file, rows of x, y and z, a :class:`Layout`, or Coordinates.
        measured: In place of that, the array's responses in any form that ``hrtf`` has, or a list of them.
        taps, sample_rate: As in a recipe. Any of its tables can be given as a dictionary, such as
            ``fit={"min_wng_db": -6}``.
    """
    with Call() as call:
        return Preset._holding(_native.design(call.native, name, design_words(call, recipe, options)))


def design_for_heads(
    heads: FileName, output: FileName, recipe: FileName | Mapping[str, Any] | None = None, **options: Any
) -> list[dict[str, Any]]:
    """Designs for each SOFA file in the folder ``heads``, into the folder ``output``.

    It writes ``figures.csv`` there too, and takes the options of :func:`design`.

    Returns:
        A row for each ``head``: its ``preset``, its figures, and those of the dummy head for that
        listener, which start with ``dummy_``. A head that has failed has only an ``error``.
    """
    with Call() as call:
        words = design_words(call, recipe, {**options, "hrtf": heads})
        return list(
            json.loads(_native.design_for_heads(call.native, os.fspath(heads), os.fspath(output), words))
        )


def report(
    presets: Preset | FileName | Sequence[Preset | FileName], output: FileName | None = None, **options: Any
) -> Any:
    """The figures of ``pinna report --json``: a dictionary for one preset, and a list of them for a list.

    Args:
        output: An HTML page to write too.
        options: The command's flags, such as ``against``, ``measured``, ``dummy`` and ``room``.
    """
    is_one = isinstance(presets, Preset | str | os.PathLike)
    chosen = [presets] if isinstance(presets, Preset | str | os.PathLike) else presets
    opened = [(preset if isinstance(preset, Preset) else Preset(preset))._native for preset in chosen]
    with Call() as call:
        words = as_words(with_files(call, options), "unused")
        figures = json.loads(
            _native.report(call.native, opened, None if output is None else os.fspath(output), words)
        )
    return figures if is_one or len(opened) > 1 else [figures]


def score(
    preset: Preset | FileName, against: Any = None, *, measured: Any = None, dummy: Any = "kemar"
) -> dict[str, Any]:
    """Scores a preset against a listener's ears or on a ``measured`` array, beside a dummy head.

    Each of the three takes a name, or any form that ``hrtf`` has in :func:`design`. Without a listener,
    the ears are those that the preset was designed for.

    Returns:
        The figures under ``preset`` and under ``dummy_head``, and a ``verdict`` in words. A preset
        for loudspeakers has only its separation for that listener.
    """
    preset = preset if isinstance(preset, Preset) else Preset(preset)
    if preset.kind == "transaural" and isinstance(dummy, str) and dummy == "kemar":
        dummy, against = None, "kemar" if against is None else against
    return dict(report(preset, against=against, measured=measured, dummy=dummy)["against"])
