"""The panel's rows for the environment and the ambient field."""

import numpy as np
from imgui_bundle import imgui

from viewer.app.editor.effects import swept_keys
from viewer.app.editor.session import Session
from viewer.app.gui import rows, widgets
from viewer.base.arrays import Array, vec3
from viewer.scene.surroundings import AmbientField, AmbientSample, Environment
from viewer.schema.settings import keys_in_group
from viewer.viewport.rounding import rounded


def groups(session: Session) -> None:
    if rows.optional_table(session, "environment", "Environment", Environment()) and (
        environment := session.scene.environment
    ):
        implied = {"name": None if environment.path else "studio"}
        if changes := rows.edit(
            session, environment, "", swept_keys(session.scene, "environment"), **implied
        ):
            if changes.get("name"):
                changes["path"] = None
            session.change(environment=environment.replace(**changes))

    centre, radius = session.render_list.bounding_sphere
    above = radius * np.array(session.render_list.up)
    ground = AmbientSample(position=vec3(centre - above), color=(0.02, 0.02, 0.02))
    sky = AmbientSample(position=vec3(centre + above), color=(0.4, 0.4, 0.4))
    first_field = {"samples": [rounded(sample, session.camera) for sample in (ground, sky)]}
    if rows.optional_table(session, "ambient_field", "Ambient field", first_field) and (
        field := session.scene.ambient_field
    ):
        _field(session, field, centre, radius)


def _field(session: Session, field: AmbientField, centre: Array, radius: float) -> None:
    changes = widgets.edit(field, keys_in_group(field), {}, radius)
    samples = list(field.samples)
    for index, sample in enumerate(field.samples):
        imgui.push_id(index)
        samples[index] = sample.replace(**widgets.edit(sample, keys_in_group(sample), {}, radius))
        imgui.pop_id()
    if imgui.button("+ sample"):
        turn = 2.4 * len(samples)  # the golden angle keeps them apart
        offset = radius * np.array([np.cos(turn), np.sin(turn), 0]) @ session.camera.axes
        samples.append(rounded(samples[-1].replace(position=centre + offset), session.camera))
    imgui.same_line()
    if imgui.button("Remove the last"):
        samples = samples[:-1] or samples
    if changes or tuple(samples) != field.samples:
        session.change(ambient_field=field.replace(samples=samples, **changes))
