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
from viewer.scene.light import LIGHT_TYPES, Light
from viewer.scene.scene import DepthCue, Scene, reflection_of
from viewer.schema.settings import Settings, keys_in_group, settings_of

_FIRST_VALUES = {"sweep": {"across": "material.shininess=1,10,100,1000"}}


def _edit(session: Session, record: Settings, group: str = "", **implied: Any) -> dict[str, Any]:
    """The rows of one group of a record's settings, and the changes made in them."""
    radius = session.render_list.bounding_sphere[1]
    return widgets.edit(
        record, keys_in_group(record, group), implied, radius, reflections=session.reflections
    )


def _curve(title: str, x: Array, y: Array | None) -> None:
    if y is not None:
        plots.chart(title, [Curve("", theme.ACCENT, x, y)], max(float(np.percentile(y, 85)), 1), ems=6.5)


def view_tab(session: Session, inspector: Inspector) -> None:
    scene = session.scene
    floor_height = session.render_list.floor_height(scene.floor) if scene.floor else None
    if changes := _edit(session, scene, reflection=reflection_of(scene), floor_height=floor_height):
        if "shading" in changes and scene.reflection in ("phong", "blinn"):
            changes.setdefault("reflection", None)  # or it would overrule the new shading's highlight
        session.change(**changes)
    surroundings.rows(session)
    for name in keys_in_group(scene, "modes"):
        _mode(session, inspector, name)
    imgui.separator()
    if changes := _edit(session, scene, "caption"):
        session.change(**changes)
    imgui.separator_text("Camera")
    camera = session.camera
    if changes := _edit(session, camera, up=(0, 1, 0), height=camera.visible_height):
        session.change(camera=camera.replace(**changes))
    if camera.intrinsics and (changes := _edit(session, camera.intrinsics)):
        session.change(camera=camera.replace(intrinsics=camera.intrinsics.replace(**changes)))


def _mode(session: Session, inspector: Inspector, name: str) -> None:
    """A switch for one of the scene's optional tables, and while it is on the table's rows."""
    record = getattr(session.scene, name)
    imgui.separator()
    widgets.label(name, settings_of(Scene)[name].help)
    if imgui.checkbox(f"##{name}", record is not None)[0]:
        session.change(**{name: None if record else _FIRST_VALUES.get(name, {})})
    elif isinstance(record, DepthCue):
        _depth_cue(session, inspector, record)
    elif record and (changes := _edit(session, record)):
        # Only "side" can compare more than two views.
        if len(changes.get("views") or ()) > 2:
            changes["mode"] = "side"
        elif "mode" in changes:
            changes["views"] = record.views[:2]
        session.change(**{name: record.replace(**changes)})


def _depth_cue(session: Session, inspector: Inspector, cue: DepthCue) -> None:
    near, far = inspector.cue_range(cue)
    changes = _edit(session, cue, near=near, far=far, color=session.scene.background)
    depths = np.linspace(near - (far - near) / 4, far + (far - near) / 4, 100)
    if far > near:
        shares = inspector.curve("by_depth", Light(type="point"), cue.replace(near=near, far=far), depths)
        _curve("own colour, by depth", depths, shares)
    if changes:
        session.change(depth_cue=cue.replace(**changes))


def lights_tab(session: Session, inspector: Inspector) -> None:
    _light_list(session)
    for type in LIGHT_TYPES:
        if imgui.button(f"+ {type}"):
            light_actions.add_light(session, type)
        imgui.same_line(spacing=em(0.3))
    imgui.new_line()
    imgui.begin_disabled(not session.scene.lights)
    is_removed = imgui.button("Remove")
    imgui.end_disabled()
    if is_removed:
        light_actions.remove_light(session)
    if session.scene.lights:
        _picked_light(session, inspector)


def _picked_light(session: Session, inspector: Inspector) -> None:
    light = session.scene.lights[session.selection.light]
    camera = session.camera
    position, heading = light.in_world(camera)
    imgui.separator_text(f"Light {session.selection.light + 1}")
    changes = _edit(session, light, direction=light.heading, diffuse=light.color, specular=light.color)
    if keys_in_group(light, "cone"):
        imgui.separator_text("Cone")
        changes |= _edit(session, light, "cone")
        angles = np.linspace(-90, 90, 181)
        factors = inspector.curve("by_angle", light, None, angles)
        _curve("spot factor, by degrees off its axis", angles, factors)
    if keys_in_group(light, "fall-off"):
        imgui.separator_text("Fall-off")
        changes |= _edit(session, light, "fall-off")
        reach = 2 * np.linalg.norm(position - camera.pivot) or session.render_list.bounding_sphere[1]
        distances = np.linspace(0, reach, 100)
        _curve("attenuation, by distance", distances, inspector.curve("by_distance", light, None, distances))
    if "follow_camera" in changes:  # it stays where it is, in the other axes
        if changes["follow_camera"]:
            position = camera.axes @ (position - camera.position)
            heading = camera.axes @ heading
        changes |= {"position": position, "direction": heading}
    if changes:
        light_actions.put_light(session, session.selection.light, light.replace(**changes))


def _light_list(session: Session) -> None:
    lights = session.scene.lights
    switched = None
    soloed = None
    imgui.begin_child("lights", (0, imgui.get_frame_height_with_spacing() * min(max(len(lights), 1), 5.5)))
    for index, light in enumerate(lights):
        imgui.push_id(index)
        switched = index if imgui.checkbox("##on", light.enabled)[0] else switched
        theme.tooltip("Mute or unmute")
        imgui.same_line()
        width = imgui.get_content_region_avail().x - em(4)
        if imgui.selectable(
            f" {index + 1}   {light.type}", index == session.selection.light, size=(width, 0)
        )[0]:
            session.selection.light = index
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
