"""The rows of one group of a record's settings, for any tab."""

from collections.abc import Collection
from typing import Any

import numpy as np
from imgui_bundle import imgui

from viewer.app.editor.session import Session
from viewer.app.gui import plots, theme, widgets
from viewer.base.arrays import Array
from viewer.lab.probe.diagrams import Curve
from viewer.scene.scene import Scene
from viewer.schema.settings import Settings, keys_in_group, settings_of


def edit(
    session: Session, record: Settings, group: str = "", ignored: Collection[str] = (), **implied: Any
) -> dict[str, Any]:
    """Gives the changes made in them."""
    radius = session.render_list.bounding_sphere[1]
    return widgets.edit(record, keys_in_group(record, group), implied, radius, ignored, session.reflections)


def edit_scene(session: Session, group: str, ignored: Collection[str] = (), **implied: Any) -> None:
    if changes := edit(session, session.scene, group, ignored, **implied):
        session.change(**changes)


def optional_table(session: Session, name: str, title: str, first: object) -> bool:
    """The group of one of the scene's tables, with a switch. `first` is its value when that is turned on.

    True if its rows are to follow.
    """
    is_on = getattr(session.scene, name) is not None
    is_open, is_switched = widgets.switched_group(title, is_on, settings_of(Scene)[name].help)
    if is_switched:
        session.change(**{name: None if is_on else first})
    return is_open and not is_switched


def curve(title: str, x: Array, y: Array | None) -> None:
    if y is not None:
        plots.chart(title, [Curve("", theme.ACCENT, x, y)], max(float(np.percentile(y, 85)), 1), ems=6.5)
        imgui.spacing()
