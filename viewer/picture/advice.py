"""Warnings for scenes that can be drawn, but probably not as their author meant."""

from collections.abc import Iterator, Sequence

from viewer.base import diagnostics, limits
from viewer.content.materials.brdf import supports_extensions
from viewer.content.materials.extensions import MATERIAL_LAYERS
from viewer.files.brdfs.reading import brdf_of
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.material import Material, Override
from viewer.scene.model import Model
from viewer.scene.render_modes import REFLECTIONS
from viewer.scene.scene import Scene, is_traced
from viewer.schema.field_types import Color
from viewer.schema.settings import Settings, nearest, settings_of


class Adviser:
    """It says each thing once for as long as the same meshes are drawn."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._assets: object = None
        self._checked: dict[str, object] = {}
        self._materials: dict[int, Material] = {}  # by id, as hashing one is slow

    def advise(self, panes: Sequence[LoadedScene]) -> None:
        """Given the panes of one picture."""
        first = panes[0]
        if first.render_list.assets != self._assets:
            self._said = set()
            self._checked = {}
            self._materials = {}
            self._assets = first.render_list.assets
        messages = [f"{first.scene._name}: {problem}" for problem in self._problems(panes)]
        messages += [pane.brdf.uniform_advice for pane in panes if pane.brdf and pane.brdf.unset_uniforms]
        for message in messages:
            if message not in self._said:
                self._said.add(message)
                diagnostics.warn(message)

    def _problems(self, panes: Sequence[LoadedScene]) -> Iterator[str]:
        scene = panes[0].scene
        yield from _colors_in_bytes(scene, "")
        if scene.depth_cue:
            yield from _colors_in_bytes(scene.depth_cue, "depth_cue.")
        if self._has_changed("lights", scene.lights):
            for light in scene.lights:
                yield from _colors_in_bytes(light, "a light's ")
        if self._has_changed("models", scene.models):
            for material in self._new_materials(scene):
                yield from _colors_in_bytes(material, "a material's ")
            yield from _unknown_parameters(panes)
        if self._has_changed("surfaces", panes[0].render_list) or self._has_changed(
            "reflection", scene.reflection
        ):
            yield from _left_out_materials(panes)
        yield from _empty_overlays(panes[0])
        scales = {scale for pane in panes for scale in pane.render_list.scales} if scene.colorbar else ()
        if len(scales) > limits.COLOR_BARS:
            yield f"it has {len(scales)} colour maps or ranges, and only {limits.COLOR_BARS} get a bar."

    def _new_materials(self, scene: Scene) -> list[Material]:
        before = self._materials
        self._materials = {
            id(holder.material): holder.material
            for model in scene.models
            for holder in _material_holders(model)
        }
        return [material for key, material in self._materials.items() if key not in before]

    def _has_changed(self, name: str, value: object) -> bool:
        """By identity, so that a frame with a thousand models does not look at each again."""
        has_changed = self._checked.get(name, self) is not value
        self._checked[name] = value
        return has_changed


def _material_holders(model: Model) -> tuple[Model | Override, ...]:
    return model, *model.overrides


def _colors_in_bytes(record: Settings, owner: str) -> Iterator[str]:
    for name, field in settings_of(type(record)).items():
        field_type = field.type
        color = getattr(record, name)
        if color and isinstance(field_type, Color) and field_type.looks_like_bytes(color):
            channels = [int(channel) for channel in color]
            yield (
                f"{owner}{name} is {channels}, but numbers are linear and 1 is white; "
                f'for the colour of those bytes, write "#{bytes(channels).hex()}".'
            )


def _unknown_parameters(panes: Sequence[LoadedScene]) -> Iterator[str]:
    """Those of the built-in models may stay in a scene while another is in use."""
    given = {name for model in panes[0].scene.models for name, _ in model.material.parameters or ()}
    if not given:
        return
    brdfs = [*map(brdf_of, REFLECTIONS), *(pane.brdf for pane in panes)]
    known = {parameter.name.lower() for brdf in brdfs if brdf for parameter in brdf.parameters}
    for name in sorted(given - known):
        yield f"no BRDF in use has the parameter {name!r}{nearest(name, known)}."


def _left_out_materials(panes: Sequence[LoadedScene]) -> Iterator[str]:
    scene = panes[0].scene
    brdf = panes[0].brdf
    # Whoever writes a BRDF is told under any look, since no look would change what it draws.
    users_brdf = brdf if brdf and brdf.is_users and not brdf.is_shade else None
    advised = [layer.feature for layer in MATERIAL_LAYERS] if users_brdf or scene._advises_layers else []
    if scene._advises_metal and not users_brdf:
        advised.append("metal")
    if not advised or scene.show != "all" or any(supports_extensions(pane.brdf) for pane in panes):
        return
    used = {feature for batch in panes[0].render_list.model_batches for feature in batch.surface.features}
    if is_traced(scene):
        used.discard("glass")
    if brdf and "metallic" in brdf.reads:
        used.discard("metal")
    features = [feature for feature in advised if feature in used]
    if not features:
        return
    listed = " and ".join(filter(None, [", ".join(features[:-1]), features[-1]]))
    if users_brdf:
        name = users_brdf.path.name
        yield f"{name} leaves out its {listed}; `#pragma supports gltf_extensions` in it draws that."
    else:
        yield f'this reflection model leaves out its {listed}; --look studio, or look="studio", draws that.'


def _empty_overlays(loaded: LoadedScene) -> Iterator[str]:
    scene = loaded.scene
    batches = loaded.render_list.model_batches
    if scene.normal_lines and any(batch.mesh.normals is None for batch in batches):
        yield "normal_lines draws nothing for points and lines that have no normals."
    if loaded.has_wireframe and batches and not any(batch.mesh.triangle_count for batch in batches):
        yield "wireframe draws the edges of triangles, and there are none."
