"""What can be dragged: lights, ambient samples, the section and the split.

Places are in the picture's pixels.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from viewer.app.actions import light_actions, part_actions
from viewer.app.editor.session import Session
from viewer.base.arrays import Array, normalize
from viewer.gpu.view import View
from viewer.scene.light import Light
from viewer.scene.scene import Section
from viewer.viewport.gestures import Drag, Handle
from viewer.viewport.rounding import rounded

_RING = 0.45  # of the picture's height: directional lights stand on a ball of this radius
_MIN_FORESHORTENING = 0.25
_EDGE = 0.03  # a light outside the picture waits this far inside its edge


def split_handle(session: Session, size: tuple[int, int]) -> list[Handle]:
    def drag(across: float, _down: float) -> None:
        if compare := session.scene.compare:
            split = min(max(compare.split + across / size[0], 0.01), 0.99)
            session.change(compare=compare.replace(split=round(split, 4)))

    compare = session.scene.compare
    if not (compare and compare.mode == "split"):
        return []
    return [Handle("split", 0, np.multiply(size, (compare.split, 0.85)), drag)]


def section_handle(session: Session, view: View) -> list[Handle]:
    """It slides along the plane's normal. If that points at the eye, a drag down the picture cuts deeper."""

    def drag(across: float, down: float) -> None:
        if not (section := session.scene.section):
            return
        point = section_outline(session, section)[0]
        unit = float(view.heights_at(view.pixels_of(point[None])[0, 2])) / view.size[1]  # a pixel's size
        ends = view.pixels_of(np.array([point, point + unit * normalize(section.normal)]))[:, :2]
        along = ends[1] - ends[0]
        length = np.hypot(*along)
        way = along / length if length > 0.01 else np.array([0, -1])
        part_actions.push(session, section, unit * (way @ (across, down)) / max(length, _MIN_FORESHORTENING))

    if not (section := session.scene.section):
        return []
    x, y, depth = view.pixels_of(section_outline(session, section)[:1])[0]
    margin = 2 * _EDGE * view.size[1]
    at = np.clip((x, y), margin, np.subtract(view.size, margin))
    return [Handle("section", 0, at, drag)] if depth > 0 else []


def section_outline(session: Session, section: Section) -> Array:
    """A closed rectangle in its plane, round the models. Its handle is at the first corner."""
    normal = normalize(section.normal)
    across = normalize(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
    axes = np.array([across, np.cross(normal, across)])
    low, high = session.render_list.aabb
    centre = (low + high) / 2
    centre -= normal * (normal @ (centre - section.position))
    halves = axes * (np.abs(axes) @ (high - low) * 0.55)[:, None]
    halves *= np.where(halves @ (session.camera.axes[0] + session.camera.axes[1]) < 0, -1, 1)[:, None]
    return centre + np.array([(1, 1), (1, -1), (-1, -1), (-1, 1), (1, 1)]) @ halves


def aim_of(session: Session, light: Light) -> Array:
    """The point on a spot's axis that is nearest to the camera's target, or some way ahead."""
    position, heading = light.in_world(session.camera)
    centre, radius = session.render_list.bounding_sphere
    reach = (session.camera.pivot - position) @ heading
    if reach <= 0.05 * radius:
        reach = np.linalg.norm(centre - position) + 0.2 * radius
    return position + heading * reach


def light_handles(session: Session, view: View) -> list[Handle]:
    handles = []

    def add_if_ahead(kind: str, index: int, point: ArrayLike, drag: Drag) -> None:
        x, y, depth = view.pixels_of(np.array([point]))[0]
        if depth > 0:  # in front of the eye
            handles.append(Handle(kind, index, np.array([x, y]), drag))

    for index, light in enumerate(session.scene.lights):
        handles.append(_light_handle(session, view, index))
        if index != session.selection.light or session.ui.tab != "Lights":
            continue
        if light.type == "area":
            corner = light.in_world(view.camera)[0] + light.half_sides(view.camera).sum(axis=0)
            add_if_ahead("size", index, corner, partial(_resize, session, view))
        if light.type in ("spot", "area"):
            add_if_ahead("aim", index, aim_of(session, light), partial(_slide, session, view, is_aim=True))
    if field := session.scene.ambient_field:
        for index, sample in enumerate(field.samples):
            add_if_ahead("sample", index, sample.position, partial(_move_sample, session, view, index))
    return handles


def _light_handle(session: Session, view: View, index: int) -> Handle:
    """On the light if that is in the picture. Otherwise it stands in for it, and swings it round."""
    light = session.scene.lights[index]
    middle = np.array(view.size) / 2
    ring = _RING * min(view.size)

    def grab() -> None:
        session.selection.light = index

    def swing(across: float, down: float) -> None:
        light_actions.swing_light(session, np.degrees(across / ring), np.degrees(down / ring))

    position, heading = light.in_world(view.camera)
    x, y, depth = view.pixels_of(position[None])[0]
    offset = (x, y) - middle
    if light.type == "directional":
        offset = ring * (view.camera.axes[:2] @ heading) * (-1, 1)
    elif depth > 0 and (np.abs(offset) <= middle).all():
        return Handle("light", index, middle + offset, partial(_slide, session, view), grab=grab)
    else:
        offset /= max(np.abs(offset / (middle - _EDGE * view.size[1])).max(), 1e-9)
    return Handle("light", index, middle + offset, swing, is_true_place=False, grab=grab)


def _dragged(view: View, point: ArrayLike, across: float, down: float) -> Array:
    """Across the picture, at one depth."""
    return view.points_at(view.pixels_of(np.array([point])) + np.array([across, down, 0]))[0]


def _move_sample(session: Session, view: View, index: int, across: float, down: float) -> None:
    field = session.scene.ambient_field
    if field and index < len(field.samples):
        samples = list(field.samples)
        moved = samples[index].replace(position=_dragged(view, samples[index].position, across, down))
        samples[index] = rounded(moved, view.camera)
        session.change(ambient_field=field.replace(samples=samples))


def _resize(session: Session, view: View, across: float, down: float) -> None:
    """The corner follows the pointer, within the light's plane."""
    if not session.scene.lights:
        return
    light = session.scene.lights[session.selection.light]
    sides = light.half_sides(view.camera)
    corner = light.in_world(view.camera)[0] + sides.sum(axis=0)
    seen = view.pixels_of(corner + np.vstack([np.zeros(3), 1e-3 * sides]))[:, :2]
    growth = np.linalg.lstsq(1e3 * (seen[1:] - seen[0]).T, [across, down], rcond=0.05)[0]
    light_actions.put_light(
        session, session.selection.light, light.replace(size=light.size * (1 + growth).clip(0.2, 5))
    )


def _slide(session: Session, view: View, across: float, down: float, is_aim: bool = False) -> None:
    """A spot that is moved goes on lighting the same place."""
    if not session.scene.lights:
        return
    light = session.scene.lights[session.selection.light]
    camera = view.camera
    ends = np.array([light.in_world(camera)[0], aim_of(session, light)])
    ends[int(is_aim)] = _dragged(view, ends[int(is_aim)], across, down)
    position, aim = (ends - camera.position) @ camera.axes.T if light.follow_camera else ends
    aimed = {"direction": aim - position} if light.type in ("spot", "area") else {}
    light_actions.put_light(session, session.selection.light, light.replace(position=position, **aimed))
