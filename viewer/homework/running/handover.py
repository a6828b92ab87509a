"""The values that a student's own application would hand to their shaders."""

import math
import re
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.base.arrays import Array, Vec3
from viewer.geometry.mesh import Mesh
from viewer.homework.running.interface import Binding, Interface, light_name_in
from viewer.homework.shot import Instance, Shot, positions_of
from viewer.scene.light import Light
from viewer.scene.material import Material

_WIDTHS = {"vec2": 2, "vec3": 3, "vec4": 4, "sampler2D": 4}
_STRENGTHS = {"material.ambient": 0.2, "material.specular": 0.6, "light.ambient": 0.2}  # for a float
_COLORED_LIGHT = {"light.color", "light.diffuse"}
_IN_VIEW = r"\b(view|eye|cam|camera|vs|es|ec|cs|viewspace|eyespace|cameraspace)\b"
_IN_WORLD = r"\b(world|ws|wc|worldspace)\b"


class Handover(NamedTuple):
    """What names and types leave open. Each way is right, in the application that goes with it."""

    light_space: str = "world"
    normal_space: str = "world"  # that the normal matrix leads to
    direction: str = "travel"  # of a directional light, or "toward" it
    cutoff: str = "cosine"  # or "degrees" or "radians"
    cutoff_sign: int = 1
    light_type: int = 0  # in the program's own numbering


def handovers(interface: Interface) -> list[Handover]:
    """Those that could be meant, the likeliest first."""
    roles = interface.roles
    spaces = []
    if "model" in roles or not roles & {"view", "model-view"}:
        spaces.append("world")
    if roles & {"view", "model-view"}:
        spaces.insert(0 if "model-view" in roles else 1, "view")
    places = " ".join(binding.words for binding in interface.with_role("light.position", "light.direction"))
    if re.search(_IN_VIEW, places):
        light_spaces = ["view"]
    elif re.search(_IN_WORLD, places) or "eye" in roles or not places:  # in view space the eye is at 0
        light_spaces = ["world"]
    elif (
        roles >= {"view", "model-view"} and "model" not in roles
    ):  # the view matrix can only be for the light
        light_spaces = ["world"]
    else:
        light_spaces = spaces
    cutoffs = " ".join(binding.words for binding in interface.with_role("light.cutoff", "light.inner-cutoff"))
    units = _cutoff_units(cutoffs)
    # The best known tutorial's cutOff is a cosine. It may be an angle only where the program takes its
    # cosine, and then a negative one does as well.
    return [
        Handover(*choices)
        for choices in product(
            light_spaces,
            spaces if "normal-matrix" in roles else ["world"],
            _directions(interface),
            units,
            [-1 if "cut off" in cutoffs and "cosine" in units else 1],
        )
    ]


def _directions(interface: Interface) -> list[str]:
    """A light's member `direction` is the way that it travels, but a `lightDir` is as often L."""
    is_open = any(
        interface.slots[binding.light].types == ("directional",) and "." not in binding.variable.name
        for binding in interface.with_role("light.direction")
    )
    return ["travel", "toward"] if is_open else ["travel"]


def _cutoff_units(words: str) -> list[str]:
    for pattern, units in (
        ("cos|^$", ["cosine"]),
        ("deg", ["degrees"]),
        (r"\brad", ["radians"]),
        ("angle", ["degrees", "radians"]),
    ):
        if re.search(pattern, words):
            return units
    return ["cosine", "degrees", "radians"]


def bindings_in_words(interface: Interface, handover: Handover) -> dict[str, str]:
    """What each variable is given. An array has one entry."""
    in_space = f", in {handover.light_space} space"
    in_units = ", as a cosine" if handover.cutoff == "cosine" else f", in {handover.cutoff}"
    details = {
        "normal-matrix": f", to {handover.normal_space} space",
        "eye": ", in world space",
        "light.position": in_space,
        "light.toward": in_space,
        "light.direction": in_space + (", toward the light" if handover.direction == "toward" else ""),
        "light.cutoff": in_units,
        "light.inner-cutoff": in_units,
    }
    words = {
        binding.variable.name: binding.role + details.get(binding.role, "") for binding in interface.bindings
    }
    words |= {
        variable.name: "its own value" if variable.is_initialised else "0, unless --bind gives another"
        for variable in interface.unset
    }
    return {re.sub(r"\[\d+\]", "[]", name): meaning for name, meaning in words.items()}


def ambient_as_handed(interface: Interface, material: Material, ambient: Vec3) -> Array:
    """ka Ia, from those of its factors that the program is given."""
    product = np.array(material.ambient if "material.ambient" in interface.color_roles else material.diffuse)
    if "material.ambient" in interface.roles - interface.color_roles:
        product *= _STRENGTHS["material.ambient"]
    return product * ambient if "ambient" in interface.roles else product


def attributes_of(interface: Interface, mesh: Mesh) -> dict[str, Array]:
    """A colour is white."""
    attributes = {}
    for binding in interface.bindings:
        if binding.variable.is_attribute:
            count = len(mesh.positions)
            arrays = {"position": positions_of(mesh), "normal": mesh.normals}
            values = arrays.get(binding.role)
            width = _WIDTHS.get(binding.variable.type, 1)
            if values is None:
                values = np.tile(_fitted(binding.numbers or 1, width), (count, 1))
            elif width == 4:
                values = np.insert(values, 3, binding.role == "position", axis=1)
            attributes[binding.variable.name] = values
    return attributes


def uniforms_of(
    interface: Interface, handover: Handover, shot: Shot, instance: Instance, lights: list[Light]
) -> dict[str, Array]:
    """`lights` has one for each slot."""
    shared = _shared_values(handover, shot, instance)
    of_lights = [_light_values(handover, shot, light) for light in lights]
    uniforms = {}
    colored = set()
    for binding in interface.bindings:
        if binding.variable.is_attribute:
            continue
        glsl_type = binding.variable.type
        if binding.numbers:
            value: ArrayLike = binding.numbers
        elif binding.role == "light-count":
            value = _count(interface, binding, lights)
        elif binding.role == "light.intensity" and interface.slots[binding.light].roles & _COLORED_LIGHT:
            value = 1  # the colour carries it
        elif glsl_type == "float" and binding.role in _STRENGTHS:
            value = _STRENGTHS[binding.role]
        elif binding.role == "material.diffuse" and binding.role in colored:
            value = 1  # a second one, such as a texture, multiplies the first
        else:
            value = (shared | of_lights[binding.light])[binding.role]
            colored.add(binding.role)
        uniforms[binding.variable.name] = _as_type(value, glsl_type)
    return uniforms


def _count(interface: Interface, binding: Binding, lights: list[Light]) -> int:
    """Up to the last that is switched on, of the array that its name points to."""
    name = light_name_in(binding.words)
    slots = interface.slots
    counted = [light for slot, light in zip(slots, lights, strict=True) if slot.array == name] or lights
    return max((number for number, light in enumerate(counted, 1) if light.enabled), default=0)


def _shared_values(handover: Handover, shot: Shot, instance: Instance) -> dict[str, ArrayLike]:
    model_view = shot.view @ instance.model
    normal_matrix = np.eye(4)
    linear = (model_view if handover.normal_space == "view" else instance.model)[:3, :3]
    normal_matrix[:3, :3] = np.linalg.pinv(linear).T
    material = instance.material
    return {
        "model": instance.model,
        "view": shot.view,
        "projection": shot.projection,
        "model-view": model_view,
        "view-projection": shot.projection @ shot.view,
        "model-view-projection": shot.projection @ model_view,
        "inverse-view": np.linalg.inv(shot.view),
        "normal-matrix": normal_matrix,
        "eye": shot.eye,
        "ambient": shot.scene.ambient,
        "material.ambient": np.array(material.ambient),
        "material.diffuse": np.array(material.diffuse),
        "material.specular": np.array(material.specular),
        "material.shininess": np.array(material.shininess),
    }


def _light_values(handover: Handover, shot: Shot, light: Light) -> dict[str, ArrayLike]:
    to_space = shot.view if handover.light_space == "view" else np.eye(4)
    travel = to_space @ np.append(light.heading, 0)
    is_turned = handover.direction == "toward" and light.type == "directional"
    brightness = light.intensity if light.enabled else 0
    constant, linear, quadratic = light.attenuation
    inner_cutoff = light.cutoff - max(light.softness, 0.01)
    in_units = {
        "cosine": lambda angle: math.cos(math.radians(angle)),
        "radians": math.radians,
        "degrees": float,
    }
    return {
        "light.position": to_space @ np.append(light.position, 1),
        "light.direction": -travel if is_turned else travel,
        "light.toward": -travel,
        "light.color": np.multiply(light.color, brightness),
        "light.ambient": np.multiply(light.ambient, brightness),
        "light.diffuse": np.multiply(light.diffuse or light.color, brightness),
        "light.specular": np.multiply(light.specular or light.color, brightness),
        "light.intensity": brightness,
        "light.attenuation": light.attenuation,
        "light.constant": constant,
        "light.linear": linear,
        "light.quadratic": quadratic,
        "light.cutoff": in_units[handover.cutoff](handover.cutoff_sign * light.cutoff),
        "light.inner-cutoff": in_units[handover.cutoff](handover.cutoff_sign * inner_cutoff),
        "light.exponent": light.exponent,
        "light.type": handover.light_type,
    }


def _as_type(value: ArrayLike, glsl_type: str) -> Array:
    array = np.asarray(value, float)
    if glsl_type in ("mat3", "mat4"):
        side = int(glsl_type[3])
        return array[:side, :side] if array.ndim == 2 else np.eye(side) * array.flat[0]
    return _fitted(array, _WIDTHS.get(glsl_type, 1))


def _fitted(value: ArrayLike, width: int) -> Array:
    """One number serves for x, y and z, and a missing w is 1."""
    numbers = np.ravel(value)
    numbers = numbers.repeat(3) if len(numbers) == 1 else numbers
    return np.append(numbers, [1, 1])[:width]
