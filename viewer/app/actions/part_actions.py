"""Looking inside: hiding and framing the picked model's parts, and the section."""

from functools import lru_cache

import numpy as np

from viewer.app.actions.material_actions import put_model
from viewer.app.editor.session import Session
from viewer.base.arrays import Array, normalize
from viewer.content.asset import Asset, asset_of
from viewer.content.choices import hidden_parts
from viewer.content.parts import Parts
from viewer.prepare.render_list import RenderList
from viewer.scene.model import Model
from viewer.scene.scene import Scene, Section
from viewer.viewport import orbit
from viewer.viewport.rounding import rounded


def _model(session: Session) -> Model:
    return session.scene.models[session.selection.model]


def parts_of(session: Session) -> Parts:
    return asset_of(_model(session)).parts


def hidden_flags(session: Session) -> Array:
    return hidden_parts(_model(session), asset_of(_model(session)))


def _hide(session: Session, flags: Array) -> None:
    session.change(camera=session.camera)  # or a default camera would frame what is left
    put_model(session, _model(session).replace(hidden=parts_of(session).keys_of(flags)))


def switch(session: Session, part: int) -> None:
    parts = parts_of(session)
    flags = hidden_flags(session)
    if flags[part]:
        _hide(session, flags & ~parts.with_relatives(part))
    else:
        _hide(session, flags | parts.with_descendants([part]))


def isolate(session: Session, part: int) -> None:
    _hide(session, ~parts_of(session).with_relatives(part))


def show_all(session: Session) -> None:
    put_model(session, _model(session).replace(hidden=()))


def picked_alone(session: Session) -> RenderList:
    """The picked part, or else the picked model."""
    scene = session.scene
    if session.selection.part is None and len(scene.models) == 1:
        return session.render_list
    return _alone(_model(session), asset_of(_model(session)), session.selection.part, scene.time)


@lru_cache(maxsize=1)
def _alone(model: Model, asset: Asset, part: int | None, time: float | None) -> RenderList:
    """The asset is in the key, as models are equal without theirs."""
    if part is not None:
        model = model.replace(hidden=asset.parts.keys_of(~asset.parts.with_relatives(part)))
    return RenderList(Scene(models=(model,), time=time))


def frame(session: Session) -> None:
    session.change(camera=orbit.frame(session.camera, *picked_alone(session).bounding_sphere, session.aspect))


def cut_along(session: Session, normal: Array) -> None:
    """Through the middle."""
    _put_section(session, session.render_list.bounding_sphere[0], normal)


def axis_toward_eye(session: Session, axis: int | None = None) -> Array:
    """That axis, or else the one that faces the camera most. With it as the normal, the cut is in view."""
    backward = session.camera.axes[2]
    axis = int(np.abs(backward).argmax()) if axis is None else axis
    return np.eye(3)[axis] * (1 if backward[axis] >= 0 else -1) + 0.0


def depth_of(session: Session, section: Section) -> float:
    """Of the plane, from 0 where it first touches the models' box to 1 where it leaves it."""
    start, end = _reach(session, section)
    return float((start - normalize(section.normal) @ section.position) / (start - end or 1))


def set_depth(session: Session, section: Section, depth: float) -> None:
    start, end = _reach(session, section)
    way = (depth_of(session, section) - min(max(depth, 0), 1)) * (start - end)
    _put_section(session, section.position + way * normalize(section.normal), np.array(section.normal))


def push(session: Session, section: Section, distance: float) -> None:
    """Along its normal."""
    start, end = _reach(session, section)
    set_depth(session, section, depth_of(session, section) - distance / (start - end or 1))


def _reach(session: Session, section: Section) -> tuple[float, float]:
    heights = session.render_list.aabb * normalize(section.normal)
    return float(heights.max(axis=0).sum()), float(heights.min(axis=0).sum())


def _put_section(session: Session, position: Array, normal: Array) -> None:
    section = Section().replace(position=position, normal=normal)
    session.change(section=rounded(section, session.camera))
