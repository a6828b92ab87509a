"""The panel's tab for the lights, and for the light from all round."""

from typing import Any

import numpy as np
from imgui_bundle import imgui

from viewer.app.actions import light_actions
from viewer.app.editor.effects import ignored_of_light, ignored_of_scene
from viewer.app.editor.session import Session
from viewer.app.gui import rows, surroundings, theme, widgets
from viewer.app.gui.theme import em
from viewer.app.inspector import Inspector
from viewer.scene.light import LIGHT_TYPES
from viewer.schema.settings import keys_in_group

_MAX_LISTED = 4.5  # lights, before their list scrolls


def lights_tab(session: Session, inspector: Inspector) -> None:
    if session.scene.lights:
        _light_list(session)
    widths = widgets.columns(2)
    if type := widgets.menu("Add a light", LIGHT_TYPES, widths):
        light_actions.add_light(session, type)
    widgets.next_column()
    if widgets.button("Remove", "The picked light", widths, is_enabled=bool(session.scene.lights)):
        light_actions.remove_light(session)
    if session.scene.lights:
        _picked_light(session, inspector)
    if widgets.group("Ambient light", is_open=not session.scene.lights):
        rows.edit_scene(
            session, "ambient", ignored_of_scene(session.scene, inspector.views, session.render_list)
        )
    surroundings.groups(session)


def _picked_light(session: Session, inspector: Inspector) -> None:
    index = session.selection.light
    light = session.scene.lights[index]
    camera = session.camera
    ignored = ignored_of_light(session.scene, inspector.views, index)
    position, heading = light.in_world(camera)
    changes: dict[str, Any] = {}
    if widgets.group(f"Light {index + 1}###light", is_open=True):
        changes |= rows.edit(session, light, "", ignored, direction=light.heading)
    if keys_in_group(light, "cone") and widgets.group("Cone", is_open=True):
        changes |= rows.edit(session, light, "cone", ignored)
        angles = np.linspace(-90, 90, 181)
        rows.curve(
            "spot factor, by degrees off its axis", angles, inspector.curve("by_angle", light, None, angles)
        )
    if keys_in_group(light, "fall-off") and widgets.group("Attenuation", is_open=light.type == "point"):
        changes |= rows.edit(session, light, "fall-off", ignored)
        reach = 2 * np.linalg.norm(position - camera.pivot) or session.render_list.bounding_sphere[1]
        distances = np.linspace(0, reach, 100)
        rows.curve(
            "attenuation, by distance", distances, inspector.curve("by_distance", light, None, distances)
        )
    if widgets.group("A colour for each term"):
        changes |= rows.edit(session, light, "terms", ignored, diffuse=light.color, specular=light.color)
    if "follow_camera" in changes:  # it stays where it is, in the other axes
        if changes["follow_camera"]:
            position = camera.axes @ (position - camera.position)
            heading = camera.axes @ heading
        changes |= {"position": position, "direction": heading}
    if changes:
        light_actions.put_light(session, index, light.replace(**changes))


def _light_list(session: Session) -> None:
    lights = session.scene.lights
    switched = None
    soloed = None
    imgui.begin_child("lights", (0, imgui.get_frame_height_with_spacing() * min(len(lights), _MAX_LISTED)))
    for index, light in enumerate(lights):
        imgui.push_id(index)
        switched = index if imgui.checkbox("##on", light.enabled)[0] else switched
        theme.tooltip("Switch it on or off")
        imgui.same_line()
        width = imgui.get_content_region_avail().x - em(4)
        if imgui.selectable(
            f" {index + 1}   {light.type}", index == session.selection.light, size=(width, 0)
        )[0]:
            session.selection.light = index
        imgui.same_line()
        is_solo = light_actions.is_solo(session, index)
        if widgets.button("solo", "This light alone; again for the others", -1, is_on=is_solo):
            soloed = index
        imgui.pop_id()
    imgui.end_child()
    if switched is not None:
        light_actions.switch_light(session, switched)
    if soloed is not None:
        light_actions.solo_light(session, soloed)
