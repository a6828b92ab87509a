"""The panel's tab for one model: its materials, what its file offers, and its placement."""

from typing import Any

from imgui_bundle import imgui

from viewer.app.actions import file_actions, material_actions
from viewer.app.editor.effects import ignored_of_material
from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.app.gui.model_tab import model_chooser
from viewer.app.inspector import Inspector
from viewer.base.diagnostics import printable
from viewer.content.asset import asset_of
from viewer.content.choices import coloring_of
from viewer.files.brdfs.reading import brdf_of
from viewer.scene.colormap import Colormap
from viewer.scene.material import NAMED_MATERIALS, Material
from viewer.scene.scene import reflection_of
from viewer.schema.settings import keys_in_group


def material_tab(session: Session, inspector: Inspector) -> None:
    if model_chooser(session):
        _values(session)
        _material(session, inspector)


def _material(session: Session, inspector: Inspector) -> None:
    _material_chooser(session)
    given = material_actions.given(session)
    drawn = material_actions.drawn(session)
    presets = {"the file's own": Material(), **NAMED_MATERIALS}
    name = next((name for name, material in presets.items() if material == given), "edited")
    preset = widgets.pick("preset", "A named material", name, list(presets))

    names = set(keys_in_group(given))
    varying = material_actions.varying_keys(session)
    if not session.render_list.counts["lines"]:
        names.remove("line_width")
    if not session.render_list.counts["points"]:
        names -= {"point_size", "point_radius"}
    if "diffuse" in varying:  # setting it would drop a texture, so such a surface is tinted instead
        names.remove("diffuse")
    elif given.tint is None:
        names.remove("tint")
    ignored = ignored_of_material(session.scene, inspector.views, session.selection.model, given)
    radius = session.render_list.bounding_sphere[1]
    implied = vars(drawn) | {"point_size": 2, "point_radius": radius / 100}
    changes = widgets.edit(given, names, implied, radius, ignored)
    changes |= _shader_parameters(session, given, drawn)
    in_use = {
        ("physical", "Physically based"): "roughness" not in ignored,
        ("transparency", "Transparency"): drawn.opacity != 1 or any(drawn.transmission or ()),
    }
    for (group, title), is_open in in_use.items():
        if widgets.group(title, is_open):
            changes |= widgets.edit(given, keys_in_group(given, group), implied, radius, ignored)
    if others := sorted(varying - {"diffuse"}):
        theme.paragraph(f"A value set for {' or '.join(others)} takes the place of its map.")
    if preset or changes:
        material_actions.put(session, (presets[preset] if preset else given).replace(**changes))
    imgui.spacing()
    if widgets.button("New shader", "Write a commented template into the working folder, and draw with it"):
        file_actions.new_shader(session)


def _values(session: Session) -> None:
    """The field that colours the picked model, with its map and its range."""
    model = session.scene.models[session.selection.model]
    asset = asset_of(model)
    fields = asset.extras.fields
    if not (fields and widgets.group("Values", is_open=True)):
        return
    coloring = coloring_of(model, asset)
    names = list(fields)
    can_be_off = coloring_of(model.replace(colormap=None), asset) is None
    present = next((name for name in names if coloring and fields[name] is coloring.field), "")
    chosen = widgets.pick(
        "field",
        "The numbers that colour it",
        present,
        ["", *names] if can_be_off else names,
        lambda name: name or "none",
    )
    colormap = model.colormap or Colormap()
    if chosen is not None:
        shown = colormap.replace(field=chosen, range=None, label=None) if chosen else None
        material_actions.put_model(session, model.replace(colormap=shown))
        session.change(colorbar=True)
    elif coloring:
        implied = {"range": (coloring.scale.low, coloring.scale.high), "label": coloring.scale.label}
        if changes := widgets.edit(colormap, {"name", "range", "label"}, implied, 1):
            material_actions.put_model(session, model.replace(colormap=colormap.replace(**changes)))
    imgui.separator()


def _material_chooser(session: Session) -> None:
    surfaces = asset_of(session.scene.models[session.selection.model]).surfaces
    if len(surfaces) < 2:
        return
    names = [f"all {len(surfaces)}"]
    names += [surface.name or f"material {number}" for number, surface in enumerate(surfaces)]
    picked = material_actions.picked(session)
    present = 0 if picked is None else picked + 1
    help = "One of the file's materials, or all of them at once"
    row = widgets.pick("material", help, present, range(len(names)), names.__getitem__)
    if row is not None:
        session.selection.material = row - 1 if row else None


def _shader_parameters(session: Session, given: Material, drawn: Material) -> dict[str, Any]:
    brdf = brdf_of(reflection_of(session.scene))
    overridden = dict(given.parameters or ())
    if not (brdf and brdf.parameters):
        return {}
    if not widgets.group(printable(brdf.path.name).replace("##", "# #"), is_open=True):
        return {}
    values = dict(drawn.parameters or ())
    before = dict(values)
    for name, default, low, high, help, _, is_switch in brdf.parameters:
        imgui.push_id(name)
        if widgets.label(name, help or name, name.lower() in overridden):
            values.pop(name.lower(), None)
        value = before.get(name.lower(), default)
        if isinstance(default, tuple):
            new: Any = widgets.color(value if isinstance(value, tuple) else (value, value, value))
        elif is_switch:
            is_clicked, is_on = imgui.checkbox("##on", bool(value))
            new = is_on if is_clicked else None
        else:
            new = widgets.slider(default if isinstance(value, tuple) else value, low, high)
        if new is not None:
            values[name.lower()] = new
        imgui.pop_id()
    return {"parameters": values or None} if values != before else {}
