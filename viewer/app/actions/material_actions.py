"""The material that the panel edits: the picked model's own, or its override of one of the file's."""

from viewer.app.editor.session import Session
from viewer.content.asset import Primitive, asset_of
from viewer.content.choices import overrides_of, primitives_of
from viewer.content.materials.surface_material import MAP_SLOTS
from viewer.prepare.instancing import shows_vertex_color
from viewer.scene.material import Material, Override
from viewer.scene.model import Model


def _model(session: Session) -> Model:
    return session.scene.models[session.selection.model]


def put_model(session: Session, model: Model) -> None:
    models = session.scene.models
    session.change(models=(*models[: session.selection.model], model, *models[session.selection.model + 1 :]))


def picked(session: Session) -> int | None:
    """None for all of the model's materials."""
    count = len(asset_of(_model(session)).surfaces)
    return session.selection.material if count > max(session.selection.material or 0, 1) else None


def _key(session: Session, index: int) -> str | int:
    """Its name, unless that does not tell it from the others."""
    names = [surface.name for surface in asset_of(_model(session)).surfaces]
    return names[index] if names[index] and names.count(names[index]) == 1 else index


def given(session: Session) -> Material:
    model = _model(session)
    index = picked(session)
    if index is None:
        return model.material
    names = index, _key(session, index)
    return next((override.material for override in model.overrides if override.name in names), Material())


def put(session: Session, material: Material) -> None:
    model = _model(session)
    index = picked(session)
    if index is None:
        put_model(session, model.replace(material=material))
        return
    name = _key(session, index)
    overrides = [override for override in model.overrides if override.name not in (index, name)]
    if material != Material():
        overrides.append(Override(name=name, material=material))
    put_model(session, model.replace(overrides=overrides))


def _primitives(session: Session) -> list[tuple[Primitive, Material]]:
    """Those that the edit reaches, each with all that the scene puts over its material."""
    model = _model(session)
    index = picked(session)
    asset = asset_of(model)
    overrides = overrides_of(model, asset)
    primitives = primitives_of(model, asset, None)
    if index is None:
        return [(each, model.material) for each in primitives]
    surface = asset.surfaces[index]
    using = [each for each in primitives if each.surface == surface] or [
        Primitive(primitives[0].mesh, surface)
    ]
    return [(each, overrides.get(surface, model.material)) for each in using]


def drawn(session: Session) -> Material:
    """The coefficients in effect, before any tint."""
    primitive, override = _primitives(session)[0]
    return primitive.surface.overridden(
        override.replace(tint=None), shows_vertex_color(primitive, override)
    ).material


def varying_keys(session: Session) -> set[str]:
    """Those that vary over the surface, by a map or by vertex colours, and would not if they were set."""
    keys = set()
    for primitive, override in _primitives(session):
        mapped = (MAP_SLOTS[slot].multiplies for slot in primitive.surface.maps)
        keys |= {key for key in mapped if key and getattr(override, key) is None}
        if shows_vertex_color(primitive, override):
            keys.add("diffuse")
    return keys
