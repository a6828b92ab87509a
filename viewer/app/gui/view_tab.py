"""The panel's tab for how the scene is drawn."""

import numpy as np

from viewer.app.editor.effects import ignored_of_scene, swept_keys
from viewer.app.editor.session import Session
from viewer.app.gui import rows, widgets
from viewer.app.inspector import Inspector
from viewer.scene.light import Light
from viewer.scene.scene import DepthCue, reflection_of

_MODES = {
    "compare": ("Comparison", {}),
    "sweep": ("Sweep", {"across": "material.shininess=1,10,100,1000"}),
    "trace": ("Path tracing", {}),
    "depth_cue": ("Depth cueing", {}),
}


def view_tab(session: Session, inspector: Inspector) -> None:
    scene = session.scene
    ignored = ignored_of_scene(scene, inspector.views, session.render_list)
    rows.edit_scene(session, "shading", ignored, reflection=reflection_of(scene))
    if widgets.group("Picture", is_open=not any(getattr(scene, name) for name in _MODES)):
        rows.edit_scene(session, "picture", ignored)
    for name, (title, first) in _MODES.items():
        if rows.optional_table(session, name, title, first):
            _mode(session, inspector, name)
    if widgets.group("Floor"):
        height = session.render_list.floor_height(scene.floor) if scene.floor else None
        rows.edit_scene(session, "floor", ignored, floor_height=height)
    if widgets.group("Overlays"):
        rows.edit_scene(session, "overlays", ignored)
    if widgets.group("Camera"):
        _camera(session)
    if widgets.group("Caption"):
        rows.edit_scene(session, "caption")
    if widgets.group("More"):
        rows.edit_scene(session, "", ignored)


def _camera(session: Session) -> None:
    camera = session.camera
    ignored = swept_keys(session.scene, "camera")
    if changes := rows.edit(session, camera, "", ignored, up=(0, 1, 0), height=camera.visible_height):
        session.change(camera=camera.replace(**changes))
    if camera.intrinsics and (changes := rows.edit(session, camera.intrinsics)):
        session.change(camera=camera.replace(intrinsics=camera.intrinsics.replace(**changes)))


def _mode(session: Session, inspector: Inspector, name: str) -> None:
    record = getattr(session.scene, name)
    if isinstance(record, DepthCue):
        _depth_cue(session, inspector, record)
    elif changes := rows.edit(session, record, "", swept_keys(session.scene, name)):
        # Only "side" can compare more than two views.
        if len(changes.get("views") or ()) > 2:
            changes["mode"] = "side"
        elif "mode" in changes:
            changes["views"] = record.views[:2]
        session.change(**{name: record.replace(**changes)})


def _depth_cue(session: Session, inspector: Inspector, cue: DepthCue) -> None:
    near, far = inspector.cue_range(cue)
    ignored = swept_keys(session.scene, "depth_cue")
    changes = rows.edit(session, cue, "", ignored, near=near, far=far, color=session.scene.background)
    depths = np.linspace(near - (far - near) / 4, far + (far - near) / 4, 100)
    if far > near:
        shares = inspector.curve("by_depth", Light(type="point"), cue.replace(near=near, far=far), depths)
        rows.curve("own colour, by depth", depths, shares)
    if changes:
        session.change(depth_cue=cue.replace(**changes))
