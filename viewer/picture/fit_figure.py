"""A fit's figure: both balls and their difference, over both lobes."""

from collections.abc import Iterator

import numpy as np

from viewer.base.arrays import Array
from viewer.base.diagnostics import printable
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.lab.figures import marks
from viewer.lab.figures.marks import Mark, Text
from viewer.lab.figures.painters import painted
from viewer.lab.fit.fitting import Fit, fit, three_digits
from viewer.lab.probe.diagrams import Curve, polar_height, polar_plot, rim_of
from viewer.lab.probe.lobes import direction
from viewer.picture.renderer import Renderer
from viewer.prepare.render_list import material_of
from viewer.scene.material import Material
from viewer.scene.render_modes import reflection_name
from viewer.scene.scene import Scene, reflection_of

BALL_SIZE = 380, 380
INCIDENCES = 15, 45, 75  # degrees
_EM = 16
_GAIN = 4  # of the difference
_LAMPS = (  # the second one grazes the rim, where most models fail
    {"direction": (0.5, -0.5, -1)},
    {"direction": (-0.75, -0.2, 1), "intensity": 0.5},
)


def ball_of(reflection: str) -> Scene:
    return Scene().replace(
        models=[{"shape": "sphere", "detail": 128}],
        reflection=reflection,
        lights=[{"type": "directional", **lamp} for lamp in _LAMPS],
        ambient=0,
        background=0,
        camera={"position": (0, 0, 8), "fov": 16},
    )


def fits_and_lobes(
    renderer: Renderer, scene: Scene, models: list[str]
) -> tuple[list[Fit], list[list[Curve]]]:
    """The fits to its material, best first; and at each of INCIDENCES, its lobe and the best one's."""
    target = reflection_of(scene)
    surface = SurfaceMaterial(material=material_of(scene.models[0]))
    with renderer._painting(scene) as (painter, picture):
        gpu = painter.gpu
        gpu.upload(picture.panes[picture.plan.panes[0]])
        gpu.set_view(picture.view(picture.plan.panes[0]))
        fits = sorted((fit(gpu, target, surface, model) for model in models), key=lambda each: each.error)
        lights = direction(np.radians(INCIDENCES))
        return fits, [fits[0].lobes_beside(gpu, target, surface, light) for light in lights]


def fit_figure(renderer: Renderer, scene: Scene, best: Fit, lobes: list[list[Curve]]) -> Array:
    """`renderer` has BALL_SIZE."""
    model = scene.models[0].replace(material=Material().replace(**best.material))
    fitted_scene = scene.replace(reflection=best.reflection, models=[model])
    target, fitted = (renderer.render(each).color[..., :3].astype(int) for each in (scene, fitted_scene))
    balls = np.hstack([target, fitted, (_GAIN * abs(target - fitted)).clip(max=255)])
    width, height = BALL_SIZE
    pixels = np.zeros((height + round(polar_height(width, _EM)) + 6 * _EM, 3 * width, 3), np.uint8)
    pixels[:height] = balls
    names = printable(reflection_name(reflection_of(scene)))[:36], printable(reflection_name(best.reflection))
    titles = *names, f"Their difference, times {_GAIN}"
    colors = *(curve.color for curve in lobes[0]), marks.MUTED
    shapes: list[Mark] = [
        Text(np.array([(column + 0.5) * width, height]), title, color)
        for column, (title, color) in enumerate(zip(titles, colors, strict=True))
    ]
    for column, (degrees, curves) in enumerate(zip(INCIDENCES, lobes, strict=True)):
        shapes += marks.moved(_plot(degrees, curves), (column * width, height + 1.5 * _EM))
    numbers = f"{best.numbers}; error {best.error:.1%}"
    shapes.append(Text(np.array([1.5 * width, len(pixels) - 1.3 * _EM]), numbers, colors[1]))
    return painted(pixels, shapes, _EM)


def _plot(degrees: float, curves: list[Curve]) -> Iterator[Mark]:
    width = BALL_SIZE[0]
    yield from polar_plot(curves, direction(np.radians(degrees)), width, _EM)
    words = f"Light at {degrees}°. The rim is {three_digits(rim_of(curves))}."
    yield Text(np.array([width / 2, polar_height(width, _EM) + 0.8 * _EM]), words, marks.MUTED)
