"""The panel's tabs for the view and the lights."""

from typing import Any

import numpy as np
from imgui_bundle import imgui

from viewer.app.actions import light_actions
from viewer.app.editor.session import Session
from viewer.app.gui import plots, surroundings, theme, widgets
from viewer.app.gui.theme import em
from viewer.app.inspector import Inspector
from viewer.base.arrays import Array
from viewer.lab.probe.diagrams import Curve
from viewer.scene.light import Light
from viewer.scene.scene import DepthCue, Scene, reflection_of
from viewer.schema.settings import Settings, settings_of

_SPOT_KEYS = {"cutoff", "exponent", "softness"}
_FALL_OFF_KEYS = {"attenuation", "clamp_attenuation"}
_UNUSED = {
    "directional": {"position", "size", *_FALL_OFF_KEYS, *_SPOT_KEYS},
    "point": {"direction", "size", *_SPOT_KEYS},
    "spot": {"size"},
    "area": {*_FALL_OFF_KEYS, *_SPOT_KEYS},
}
_FIRST_VALUES = {"sweep": {"across": "material.shininess=1,10,100,1000"}}


def _edit(session: Session, record: Settings, without: set[str], **implied: Any) -> dict[str, Any]:
    names, radius = widgets.plain_names(record) - without, session.render_list.bounding_sphere[1]
    return widgets.edit(record, names, implied, radius, reflections=session.reflections)


def _curve(title: str, x: Array, y: Array | None) -> None:
    if y is not None:
        plots.chart(title, [Curve("", theme.ACCENT, x, y)], max(float(np.percentile(y, 85)), 1), ems=6.5)


def view_tab(session: Session, inspector: Inspector) -> None:
    scene = session.scene
    if changes := _edit(session, scene, {"time", "title", "caption"}, reflection=reflection_of(scene)):
        session.change(
            **(
                {"reflection": None}
                if "shading" in changes and scene.reflection in ("phong", "blinn")
                else {}
            )
            | changes
        )
    surroundings.rows(session)
    for name in ("compare", "trace", "depth_cue", "sweep"):
        imgui.separator()
        widgets.label(name, settings_of(Scene)[name].metadata["help"])
        if imgui.checkbox(f"##{name}", (record := getattr(scene, name)) is not None)[0]:
            session.change(**{name: None if record else _FIRST_VALUES.get(name, {})})
        elif isinstance(record, DepthCue):
            _depth_cue(session, inspector, record)
        elif record and (changes := _edit(session, record, set())):
            if len(changes.get("views") or ()) > 2:
                changes["mode"] = "side"
            elif "mode" in changes:
                changes["views"] = record.views[:2]
            session.change(**{name: record.replace(**changes)})
    imgui.separator()
    if changes := widgets.edit(scene, {"title", "caption"}, {}, 1):
        session.change(**changes)
    imgui.separator_text("Camera")
    camera = session.camera
    unused = {"fov"} if camera.is_orthographic else {"height", *["fov"] * bool(camera.intrinsics)}
    if changes := _edit(session, camera, unused, up=(0, 1, 0), height=camera.visible_height):
        session.change(camera=camera.replace(**changes))
    if camera.intrinsics and (changes := _edit(session, camera.intrinsics, set())):
        session.change(camera=camera.replace(intrinsics=camera.intrinsics.replace(**changes)))


def _depth_cue(session: Session, inspector: Inspector, cue: DepthCue) -> None:
    near, far = inspector.cue_range(cue)
    changes = _edit(session, cue, set(), near=near, far=far, color=session.scene.background)
    depths = np.linspace(near - (far - near) / 4, far + (far - near) / 4, 100)
    if far > near:
        shares = inspector.curve("by_depth", Light(type="point"), cue.replace(near=near, far=far), depths)
        _curve("own colour, by depth", depths, shares)
    if changes:
        session.change(depth_cue=cue.replace(**changes))


def lights_tab(session: Session, inspector: Inspector) -> None:
    _light_list(session)
    for type in _UNUSED:
        if imgui.button(f"+ {type}"):
            light_actions.add_light(session, type)
        imgui.same_line(spacing=em(0.3))
    imgui.new_line()
    imgui.begin_disabled(not session.scene.lights)
    is_removed = imgui.button("Remove")
    imgui.end_disabled()
    if is_removed:
        light_actions.remove_light(session)
    if not session.scene.lights:
        return
    light = session.scene.lights[session.light]
    imgui.separator_text(f"Light {session.light + 1}")
    implied = {"direction": light.heading, "diffuse": light.color, "specular": light.color}
    names = widgets.plain_names(light) - _UNUSED[light.type] - {"enabled"}
    (position, heading), radius = (
        light.in_world(camera := session.camera),
        session.render_list.bounding_sphere[1],
    )
    changes = widgets.edit(light, names - _SPOT_KEYS - _FALL_OFF_KEYS, implied, radius)
    if light.type == "spot":
        imgui.separator_text("Cone")
        changes |= widgets.edit(light, _SPOT_KEYS, implied, radius)
        angles = np.linspace(-90, 90, 181)
        _curve(
            "spot factor, by degrees off its axis", angles, inspector.curve("by_angle", light, None, angles)
        )
    if light.type in ("point", "spot"):
        imgui.separator_text("Fall-off")
        changes |= widgets.edit(light, _FALL_OFF_KEYS, implied, radius)
        distances = np.linspace(0, 2 * np.linalg.norm(position - camera.pivot) or radius, 100)
        _curve("attenuation, by distance", distances, inspector.curve("by_distance", light, None, distances))
    if "follow_camera" in changes:  # it stays where it is
        turn, eye = (
            (camera.axes, np.array(camera.position)) if changes["follow_camera"] else (np.eye(3), np.zeros(3))
        )
        changes |= {"position": turn @ (position - eye), "direction": turn @ heading}
    if changes:
        light_actions.put_light(session, session.light, light.replace(**changes))


def _light_list(session: Session) -> None:
    lights, switched, soloed = session.scene.lights, None, None
    imgui.begin_child("lights", (0, imgui.get_frame_height_with_spacing() * min(max(len(lights), 1), 5.5)))
    for index, light in enumerate(lights):
        imgui.push_id(index)
        switched = index if imgui.checkbox("##on", light.enabled)[0] else switched
        theme.tooltip("Mute or unmute")
        imgui.same_line()
        width = imgui.get_content_region_avail().x - em(4)
        if imgui.selectable(f" {index + 1}   {light.type}", index == session.light, size=(width, 0))[0]:
            session.light = index
        imgui.same_line()
        imgui.push_style_color(
            imgui.Col_.text,
            theme.themed(theme.ACCENT if light_actions.is_solo(session, index) else theme.MUTED),
        )
        soloed = index if imgui.button("solo", (-1, 0)) else soloed
        imgui.pop_style_color()
        theme.tooltip("This light alone; again for the others")
        imgui.pop_id()
    imgui.end_child()
    if switched is not None:
        light_actions.switch_light(session, switched)
    if soloed is not None:
        light_actions.solo_light(session, soloed)
