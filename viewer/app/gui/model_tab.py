"""The panel's tab for looking into a model: its parts, a section and its size; and where it stands."""

import math

import numpy as np
from imgui_bundle import imgui

from viewer.app.actions import material_actions, model_actions, part_actions, scene_actions
from viewer.app.editor.effects import swept_keys
from viewer.app.editor.session import Session
from viewer.app.gui import rows, theme, widgets
from viewer.app.gui.parts_tree import parts_tree
from viewer.app.inspector import Inspector
from viewer.base.units import length_text
from viewer.content.asset import asset_of
from viewer.scene.model import Model
from viewer.scene.scene import Section
from viewer.schema.settings import settings_of


def model_tab(session: Session, _: Inspector) -> None:
    has_model = model_chooser(session)
    width = widgets.columns(3)
    if widgets.button("Add", "Another file's models, beside these", width):
        scene_actions.browse(session, "add")
    widgets.next_column()
    if widgets.button("Duplicate", "A copy of this model, to the right", width, is_enabled=has_model):
        model_actions.duplicate(session)
    widgets.next_column()
    if widgets.button("Remove", "This model; Ctrl+Z brings it back", width, is_enabled=has_model):
        model_actions.remove(session)
    if not session.scene.models:
        return
    has_parts = len(part_actions.parts_of(session).names) > 1
    if (has_parts or _model(session).hidden) and widgets.group("Parts", is_open=True):
        parts_tree(session)
    centre = session.render_list.bounding_sphere[0]
    first = {"position": centre, "normal": part_actions.axis_toward_eye(session)}
    if rows.optional_table(session, "section", "Section", first) and session.scene.section:
        _section(session, session.scene.section)
    if widgets.group("Measure", is_open=True):
        _measure(session)
    _in_the_file(session)
    if widgets.group("Placement"):
        ignored = swept_keys(session.scene, f"models.{session.selection.model}")
        if changes := rows.edit(session, _model(session), "", ignored):
            material_actions.put_model(session, _model(session).replace(**changes))


def _model(session: Session) -> Model:
    return session.scene.models[session.selection.model]


def model_chooser(session: Session) -> bool:
    """False if there are none."""
    models = session.scene.models

    def name_of(index: int) -> str:
        model = models[index]
        return f"{index + 1}   {model.path.name if model.path else model.shape or 'mesh'}"

    if len(models) > 1:
        help = "The model to edit. A click in the picture picks one too"
        index = widgets.pick("model", help, session.selection.model, range(len(models)), name_of)
        if index is not None:
            session.selection.pick_model(index)
    elif not models:
        is_loading = session.documents.load is not None
        theme.paragraph("Loading." if is_loading else "There are no models. Open a file, or drop one here.")
    return bool(models)


def _section(session: Session, section: Section) -> None:
    width = widgets.columns(5)
    for axis, name in enumerate("XYZ"):
        is_along = np.count_nonzero(section.normal) == 1 and bool(section.normal[axis])
        if widgets.button(name, f"Cut across {name.lower()}, through the middle", width, is_on=is_along):
            part_actions.cut_along(session, part_actions.axis_toward_eye(session, axis))
        widgets.next_column()
    if widgets.button("Facing", "Cut across the line of sight", width):
        part_actions.cut_along(session, session.camera.axes[2])
    widgets.next_column()
    if widgets.button("Flip", "Keep the other side", width):
        session.change(section=section.replace(normal=0 - np.array(section.normal)))
    widgets.label("depth", "How much is cut away. The handle in the picture moves it too")
    if (depth := widgets.slider(part_actions.depth_of(session, section), 0, 1)) is not None:
        part_actions.set_depth(session, section, depth)
    if changes := rows.edit(session, section, "", swept_keys(session.scene, "section")):
        session.change(section=section.replace(**changes))


def _measure(session: Session) -> None:
    render_list = session.render_list
    unit = render_list.unit
    picked = part_actions.picked_alone(session)
    help = "Along x, y and z" + ("" if picked.unit else ". The file does not say in which unit")
    widgets.label("model's size" if session.selection.part is None else "part's size", help)
    theme.paragraph(length_text(np.ptp(picked.aabb, axis=0), picked.unit), theme.TEXT)

    ends = session.selection.ruler
    widgets.label("distance", "Between two clicks, which snap to near vertices")
    if widgets.button("Ruler", "Click two points in the picture. Esc stops", is_on=ends is not None):
        session.selection.ruler = [] if ends is None else None
        session.probe = None
    if ends is not None:
        imgui.same_line()
        if len(ends) < 2:
            theme.text(f"Click the {'second' if ends else 'first'} point", theme.MUTED)
        else:
            theme.text(length_text([math.dist(*ends)], unit), theme.ACCENT)
            widgets.label("along x, y, z", "The same, along each axis")
            theme.paragraph(length_text(np.abs(np.subtract(ends[1], ends[0])), unit), theme.TEXT)

    rows.edit_scene(session, "guides")
    if session.scene.grid:
        imgui.same_line()
        theme.text(f"squares of {length_text([render_list.grid_spacing], unit)}", theme.MUTED)


def _in_the_file(session: Session) -> None:
    """A row for each kind of thing that the picked model's file offers."""
    offers = {key: model_actions.options(session, key) for key in ("variant", "camera")}
    has_lights = bool(asset_of(_model(session)).extras.lights)
    if not ((has_lights or any(offers.values())) and widgets.group("In the file", is_open=True)):
        return
    for key, options in offers.items():
        if options:
            labels = [label for label, _ in options]
            present = model_actions.chosen(session, key)
            index = widgets.pick(
                key, settings_of(Model)[key].help, present, range(len(options)), labels.__getitem__
            )
            if index is not None:
                model_actions.choose(session, key, options[index][1])
    if has_lights and (changes := widgets.edit(_model(session), {"lights"}, {}, 1)):
        model_actions.choose(session, "lights", changes["lights"])
