"""What a lecturer hands out: starter shaders, a scene, its mesh, and its numbers in words."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from viewer.base import resources
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.disk import make_folder, write_bytes
from viewer.files.images.pictures import png_chunks
from viewer.files.loading import load, render_list_of
from viewer.geometry import transforms
from viewer.homework.shot import shot_of
from viewer.prepare.render_list import material_of
from viewer.scene.scene import Scene

SIZE = 800, 600

_FOLDER = resources.ASSETS / "homework"
_CLIPPING_PLANES = 0.1, 100.0


def handout_scene() -> Scene:
    return load(_FOLDER / "scene.toml")


def write_handout(folder: Path, expected: Array) -> list[Path]:
    """All of its files or, if one of their names is taken, none. `expected` is the scene's picture."""
    files = {folder / path.name: path.read_bytes() for path in sorted(_FOLDER.iterdir())}
    files[folder / "assignment.md"] += "\n\n".join(_numbers(handout_scene())).encode() + b"\n"
    files[folder / "expected.png"] = b"".join(png_chunks(expected))
    for path in filter(os.path.lexists, files):
        raise InputError(f"{path}: the file exists already, so nothing was written.")
    make_folder(folder)
    for path, data in files.items():
        write_bytes(path, data)
    return list(files)


def _numbers(scene: Scene) -> Iterator[str]:
    camera = scene.camera
    width, height = SIZE
    near, far = _CLIPPING_PLANES
    yield (
        f"The picture has {width} by {height} pixels. "
        f"The eye is at {_vector(camera.position or 0)} and looks at "
        f"{_vector(camera.pivot)}.\nThe vertical field of view is {camera.fov:g} degrees, "
        "and the clipping planes "
        f"are at {near:g} and {far:g}.\nThe ambient light Ia is {_vector(scene.ambient)}."
    )
    yield _matrix("view", shot_of(scene, render_list_of(scene), SIZE).view)
    yield _matrix("projection", transforms.perspective(camera.fov, width / height, near, far))
    for number, model in enumerate(scene.models, 1):
        material = material_of(model)
        ka, kd, ks = (
            _vector(color or 0) for color in (material.ambient, material.diffuse, material.specular)
        )
        yield f"### Model {number}"
        yield (
            f"It is `pebble.obj` scaled by {_vector(model.scale)}; then turned about x, y and z, "
            "in that order, by "
            f"{_vector(model.rotate)} degrees;\nand then moved by {_vector(model.translate)}.\n"
            f"Its ka is {ka}, kd is {kd}, ks is {ks} and n is {material.shininess:g}."
        )
        yield _matrix("model", model.matrix)
    yield "### Lights"
    rows = ["| type | color | position | direction of travel | a, b, c | cutoff |", "|---" * 6 + "|"]
    for light in scene.lights:
        is_placed = light.type != "directional"
        cells = (
            light.type,
            _vector(np.multiply(light.color, light.intensity)),
            _vector(light.position) if is_placed else "",
            _vector(light.heading) if light.type != "point" else "",
            _vector(light.attenuation) if is_placed else "",
            f"{light.cutoff:g} degrees" if light.type == "spot" else "",
        )
        rows.append(f"| {' | '.join(cells)} |")
    yield "\n".join(rows)


def _vector(values: ArrayLike) -> str:
    return "({:g}, {:g}, {:g})".format(*np.ravel(values))


def _matrix(name: str, matrix: Array) -> str:
    rows = ("".join(f"{value:z12.6f}" for value in row) for row in matrix)
    return "\n".join([f"    {name} =", *(f"    {row}" for row in rows)])
