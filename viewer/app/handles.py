"""What can be dragged: lights, ambient samples and the split. Places are in the picture's pixels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from viewer.app.actions import light_actions
from viewer.app.editor.session import Session
from viewer.app.rounding import rounded
from viewer.base.arrays import Array
from viewer.gpu.view import View
from viewer.scene.light import Light

_RING = 0.45  # of the picture's height: directional lights stand on a ball of this radius
_EDGE = 0.03  # a light outside the picture waits this far inside its edge


@dataclass(frozen=True)
class Handle:
    kind: str  # "light", "aim", "size", "sample" or "split"
    index: int
    at: Array
    drag: Callable[[float, float], None]
    is_true_place: bool = True


def split_handle(session: Session, size: tuple[int, int]) -> list[Handle]:
    def drag(across: float, _down: float) -> None:
        if compare := session.scene.compare:
            session.change(
                compare=compare.replace(
                    split=round(min(max(compare.split + across / size[0], 0.01), 0.99), 4)
                )
            )

    compare = session.scene.compare
    return (
        [Handle("split", 0, np.multiply(size, (compare.split, 0.85)), drag)]
        if compare and compare.mode == "split"
        else []
    )


def aim_of(session: Session, light: Light) -> Array:
    """The point on a spot's axis that is nearest to the camera's target, or some way ahead."""
    (position, heading), (centre, radius) = (
        light.in_world(session.camera),
        session.render_list.bounding_sphere,
    )
    reach = (session.camera.pivot - position) @ heading
    return position + heading * (
        reach if reach > 0.05 * radius else np.linalg.norm(centre - position) + 0.2 * radius
    )


def light_handles(session: Session, view: View) -> list[Handle]:
    handles, size = [], np.array(view.size)
    ring, edge = _RING * size.min(), _EDGE * size[1]

    def swing(across: float, down: float) -> None:
        light_actions.swing_light(session, *np.degrees([across / ring, down / ring]))

    for index, light in enumerate(session.scene.lights):
        position, heading = light.in_world(view.camera)
        *at, depth = view.pixels_of(position[None])[0]
        if light.type == "directional":
            handles.append(
                Handle(
                    "light", index, size / 2 + ring * (view.camera.axes[:2] @ heading) * (-1, 1), swing, False
                )
            )
        elif depth > 0 and (np.abs(at - size / 2) <= size / 2).all():
            handles.append(Handle("light", index, np.array(at), partial(_slide, session, view, False)))
        else:
            outward = (at - size / 2) / max(np.abs((at - size / 2) / (size / 2 - edge)).max(), 1e-9)
            handles.append(Handle("light", index, size / 2 + outward, swing, False))
        if light.type == "area" and index == session.light and session.tab == "Lights":
            *at, depth = view.pixels_of((position + light.half_sides(view.camera).sum(axis=0))[None])[0]
            handles += [Handle("size", index, np.array(at), partial(_resize, session, view))] * bool(
                depth > 0
            )
        if light.type in ("spot", "area") and index == session.light and session.tab == "Lights":
            *at, depth = view.pixels_of(aim_of(session, light)[None])[0]
            handles += [Handle("aim", index, np.array(at), partial(_slide, session, view, True))] * bool(
                depth > 0
            )
    for index, sample in enumerate(field.samples if (field := session.scene.ambient_field) else ()):
        *at, depth = view.pixels_of(np.array([sample.position]))[0]
        handles += [
            Handle("sample", index, np.array(at), partial(_move_sample, session, view, index))
        ] * bool(depth > 0)
    return handles


def _dragged(view: View, point: ArrayLike, across: float, down: float) -> Array:
    """Across the picture, at one depth."""
    return view.points_at(view.pixels_of(np.array([point])) + np.array([across, down, 0]))[0]


def _move_sample(session: Session, view: View, index: int, across: float, down: float) -> None:
    if (field := session.scene.ambient_field) and index < len(samples := list(field.samples)):
        moved = samples[index].replace(position=_dragged(view, samples[index].position, across, down))
        samples[index] = rounded(moved, view.camera)
        session.change(ambient_field=field.replace(samples=samples))


def _resize(session: Session, view: View, across: float, down: float) -> None:
    """The corner follows the pointer, within the light's plane."""
    if not session.scene.lights:
        return
    light = session.scene.lights[session.light]
    sides = light.half_sides(view.camera)
    corner = light.in_world(view.camera)[0] + sides.sum(axis=0)
    seen = view.pixels_of(corner + np.vstack([np.zeros(3), 1e-3 * sides]))[:, :2]
    growth = np.linalg.lstsq(1e3 * (seen[1:] - seen[0]).T, [across, down], rcond=0.05)[0]
    light_actions.put_light(
        session, session.light, light.replace(size=light.size * (1 + growth).clip(0.2, 5))
    )


def _slide(session: Session, view: View, is_aim: bool, across: float, down: float) -> None:
    """A spot that is moved goes on lighting the same place."""
    if not session.scene.lights:
        return
    light, camera = session.scene.lights[session.light], view.camera
    ends = np.array([light.in_world(camera)[0], aim_of(session, light)])
    ends[int(is_aim)] = _dragged(view, ends[int(is_aim)], across, down)
    position, aim = (ends - camera.position) @ camera.axes.T if light.follow_camera else ends
    aimed = {"direction": aim - position} if light.type in ("spot", "area") else {}
    light_actions.put_light(session, session.light, light.replace(position=position, **aimed))
