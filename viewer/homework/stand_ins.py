"""Any scene, cut down to what a student's shaders can take; and the same scene as our renderer must draw it.

The second has their conventions and their constants, so the two pictures differ only by their mistakes.
"""

from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.base.color import to_srgb
from viewer.homework import trials
from viewer.homework.check_shaders import CheckedShaders, Solved
from viewer.homework.diagnosis.equation import color_of
from viewer.homework.reference import corrected_strengths
from viewer.homework.running.interface import LIGHT_COLORS
from viewer.prepare.render_list import RenderList, material_of
from viewer.scene.camera import Camera
from viewer.scene.light import DEFAULT_RIG, Light
from viewer.scene.material import DEFAULT_GREY, Material
from viewer.scene.model import Model
from viewer.scene.scene import Scene

_LAMP_RADII = 3  # from the models' centre to a lamp that stands for a directional light


class Pair(NamedTuple):
    theirs: Scene  # with a light for each slot
    reference: Scene


def models_of(
    checked: CheckedShaders, models: tuple[Model, ...]
) -> tuple[tuple[Model, ...], tuple[Model, ...]]:
    """For each picture, in plain colours."""
    plain = [(model.replace(overrides=(), lights=False), _plain_material(model)) for model in models]
    return (
        tuple(model.replace(material=material) for model, material in plain),
        tuple(model.replace(material=_as_they_use(checked, material)) for model, material in plain),
    )


def _plain_material(model: Model) -> Material:
    own = material_of(model)
    is_only_a_factor = own.diffuse == (1, 1, 1)  # of a texture or of vertex colours
    return Material(
        diffuse=(DEFAULT_GREY,) * 3 if is_only_a_factor else own.diffuse,
        ambient=(DEFAULT_GREY,) * 3 if is_only_a_factor else own.ambient,
        specular=own.specular,
        shininess=own.shininess,
        emission=(0, 0, 0),
        opacity=1,
    )


def _as_they_use(checked: CheckedShaders, material: Material) -> Material:
    """What they are not given is as in the trials, where the strengths were fitted."""
    if not checked.solved:
        return material
    interface = checked.runner.interface
    trial = trials.MATERIAL

    def color(key: str) -> Array:
        return np.array(getattr(material if f"material.{key}" in interface.color_roles else trial, key))

    tint = color("diffuse") / trial.diffuse
    is_tinted = "tinted-highlight" in checked.verdict.conventions
    shininess = (material if "material.shininess" in interface.roles else trial).shininess or 0
    return material.replace(
        diffuse=color("diffuse"),
        ambient=color("ambient") * (1 if "material.ambient" in interface.color_roles else tint),
        specular=color("specular") * (tint if is_tinted else 1),
        shininess=shininess * np.exp(checked.solved[0].explanation.fit.constants.log_shininess),
    )


def pair_of(
    checked: CheckedShaders,
    scene: Scene,
    render_list: RenderList,
    camera: Camera,
    models: tuple[tuple[Model, ...], tuple[Model, ...]],
) -> Pair:
    """`camera` is placed, and `models` is what `models_of` gives."""
    lights = _lights_for_slots(checked, scene, render_list, camera)
    kept = {key: getattr(scene, key) for key in ("ambient", "background", "time", "transparent", "_name")}
    plain = Scene(camera=camera, **kept)
    theirs = plain.replace(models=models[0], lights=lights, homework=scene.homework)
    reference = plain.replace(models=models[1], lights=lights, sides="front")
    if not checked.solved:
        return Pair(theirs, reference)
    first = checked.solved[0]
    recipe = first.explanation.fit.recipe.corrected()
    has_gamma = recipe.gamma != "none"
    given_ambient = (
        np.divide(scene.ambient, trials.AMBIENT) if "ambient" in checked.runner.interface.roles else 1
    )
    reference = reference.replace(
        shading="gouraud" if recipe.where == "vertices" else "flat" if "flat" in recipe.ids else "phong",
        reflection="blinn" if "blinn" in recipe.ids else "phong",
        eye="infinite" if recipe.view == "infinite" else "local",
        gamma_correction=has_gamma,
        background=scene.background if has_gamma or not scene.gamma_correction else to_srgb(scene.background),
        ambient=checked.unlit / trials.MATERIAL.ambient * given_ambient,
        lights=[_as_they_shine(checked, index, light) for index, light in enumerate(lights)],
    )
    return Pair(theirs, reference)


def _solved_for(checked: CheckedShaders, index: int) -> tuple[Solved, int] | None:
    """The trial of a slot's array, and the number in it of a light of that array."""
    slots = checked.runner.interface.slots
    for solved in checked.solved:
        for number, lit in enumerate(solved.trial.types):
            if slots[lit].array == slots[index].array:
                return solved, number
    return None


def _lights_for_slots(
    checked: CheckedShaders, scene: Scene, render_list: RenderList, camera: Camera
) -> list[Light]:
    """A slot takes a light of its own type if one is left, and else the next, changed to that type."""
    slots = checked.runner.interface.slots
    types = []
    for index, slot in enumerate(slots):
        found = _solved_for(checked, index)
        types.append(found[0].explanation.evidence.lights[found[1]].type if found else slot.types[0])
    left = [light for light in scene.lights if light.enabled]
    chosen: dict[int, Light] = {}
    for must_match in (True, False):
        for index in sorted(set(range(len(slots))) - chosen.keys()):
            if light := next((light for light in left if light.type == types[index] or not must_match), None):
                left.remove(light)
                chosen[index] = light
    can_be_off = "light-count" in checked.runner.interface.roles
    return [
        _as_type(chosen.get(index, DEFAULT_RIG[index % 3]), types[index], render_list, camera).replace(
            enabled=index in chosen or not (slot.can_be_dark or can_be_off)
        )
        for index, slot in enumerate(slots)
    ]


def _as_type(light: Light, type: str, render_list: RenderList, camera: Camera) -> Light:
    centre, radius = render_list.bounding_sphere
    position, heading = light.in_world(camera)
    if light.type == "directional":
        position = centre - _LAMP_RADII * radius * heading
    elif light.type == "point" and (centre != position).any():
        heading = centre - position
    cone = {"cutoff": 14, "softness": 4} if light.type != "spot" else {}
    color = color_of(light, "diffuse")
    return light.replace(
        type=type,
        position=position,
        direction=heading,
        follow_camera=False,
        shadows=False,
        intensity=1,
        color=color,
        diffuse=None,
        specular=None,
        ambient=trials.AMBIENT * color,
        **cone,
    )


def _as_they_shine(checked: CheckedShaders, index: int, light: Light) -> Light:
    """With the strengths and the constants that were fitted to a light of its array."""
    found = _solved_for(checked, index)
    if not found:
        return light
    solved, number = found
    explanation = solved.explanation
    tried = explanation.evidence.lights[number]
    roles = checked.runner.interface.slots[index].roles
    scale = np.divide(light.color, color_of(tried, "diffuse")) if roles & LIGHT_COLORS else 1
    strengths = corrected_strengths(explanation.fit)
    from_lights = strengths["ambient", None, ""] - checked.unlit / trials.MATERIAL.ambient
    own_ambient = sum(strengths.get(("ambient", number, factor), 0) for factor in ("attenuation", "cone"))
    constants = explanation.fit.constants
    fitted = constants.constant, constants.linear, constants.quadratic
    attenuation = [
        given if own is None else own for given, own in zip(light.attenuation, fitted, strict=True)
    ]
    cutoff = constants.outer_cutoff or light.cutoff
    softness = cutoff * (1 - constants.inner_share) if constants.inner_share else light.softness
    return light.replace(
        diffuse=strengths["diffuse", number, ""] * scale,
        specular=strengths["specular", number, ""] * scale,
        ambient=np.maximum(from_lights / len(solved.trial.types) + own_ambient, 0) * scale,
        attenuation=attenuation if any(attenuation) else (1, 0, 0),
        cutoff=cutoff,
        softness=0 if explanation.fit.recipe.rim == "hard" else softness,
        exponent=light.exponent if constants.spot_exponent is None else constants.spot_exponent,
    )
