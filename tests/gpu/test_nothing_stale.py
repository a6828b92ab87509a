"""After any one setting changes, a used Renderer draws what a fresh one does.

The changes are generated from the settings' declarations, so a new setting is tested from the start.
"""

import functools

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.files import samples
from viewer.gpu.passes import sky
from viewer.gpu.shadows import atlas as shadow_atlas
from viewer.scene.colormap import Interval, MapName
from viewer.scene.edit import with_settings
from viewer.scene.homework import Homework
from viewer.scene.render_modes import Reflection, RenderModes
from viewer.schema import field_types as types
from viewer.schema.settings import Settings, settings_of
from viewer.schema.values import Series, Text

pytestmark = pytest.mark.filterwarnings("ignore::viewer.InputWarning")

SIZE = 80, 60
LENS = {"fx": 40, "fy": 40, "cx": 20, "cy": 15, "width": 40, "height": 30}
SPOT = {"type": "spot", "position": (1, 5, 2), "cutoff": 40, "shadows": True}
CLOUD = viewer.Model.from_arrays(np.eye(3), values=[0, 1, 2], colormap={})
# Each is laid over the base scene, so that its tables and list entries are there to be changed.
SCENES = {
    "shadows": ({"depth_cue": {"near": 4, "far": 9}}, ["depth_cue", "camera", "lights", "models", ""]),
    "occlusion": ({"ambient_occlusion": True, "lights": []}, ["models.0.material.opacity", "models.0.scale"]),
    "refined": (
        {"refine": 2, "ambient_occlusion": True, "environment": {"name": "sky"}, "lights": []},
        ["models.0.scale", "environment.rotate", "camera.position", "refine"],
    ),
    "ggx": ({"reflection": "ggx"}, ["models.0.material"]),
    "area": ({"lights": [SPOT | {"type": "area"}]}, ["lights.0.size", "lights.0.position"]),
    "sky": ({"environment": {"show": True}, "lights": []}, ["environment"]),
    "field": (
        {"ambient_field": {"samples": [{"position": p, "color": p} for p in np.eye(3)]}},
        ["ambient_field"],
    ),
    "lens": ({"camera": {"position": (0, 4, 4), "intrinsics": LENS}}, ["camera.intrinsics"]),
    "traced": ({"trace": {"samples": 1, "bounces": 1}}, ["trace", "models.0", "lights.0.position"]),
    "compared": ({"compare": {}}, ["compare"]),
    "swept": ({"sweep": {"across": "ambient=0,1"}}, ["sweep"]),
    "mapped": (
        {"models": [CLOUD], "colorbar": True, "floor": None},
        ["models.0.colormap", "models.0.material.point", "colorbar"],
    ),
    "cut": ({"section": {"normal": (1, 0, 1)}}, ["section", "models.0.translate"]),
    "probed": ({"probe": {"position": (0, 1, 0)}}, ["probe"]),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    glass = {"KHR_materials_transmission": {"transmissionFactor": 1}}
    pane = samples.card().with_material(
        doubleSided=True, pbrMetallicRoughness={"metallicFactor": 0}, extensions=glass
    )
    pane.animate(0, "translation", [0, 1], [(0, 0, 0), (1, 0, 0)])
    pane.animate(0, "scale", [0], [(2, 1, 1)], name="other")
    pane["materials"].append({"doubleSided": True})
    pane.primitive["extensions"] = {
        "KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}
    }
    pane["nodes"].append(
        {"camera": 0, "translation": [0, 0, 5], "extensions": {"KHR_lights_punctual": {"light": 0}}}
    )
    pane["cameras"] = [{"type": "perspective", "perspective": {"yfov": 1}}]
    pane["extensions"] = {
        "KHR_materials_variants": {"variants": [{"name": "metal"}]},
        "KHR_lights_punctual": {"lights": [{"type": "point"}]},
    }
    (folder / "pane.glb").write_bytes(pane.glb())
    (folder / "other.obj").write_text(samples.OBJ)
    (folder / "other.png").write_bytes(samples.png(samples.QUARTERS))
    return folder


@pytest.fixture
def small_depth_maps(monkeypatch):
    monkeypatch.setattr(shadow_atlas, "_CELL", 64)
    monkeypatch.setattr(sky, "_SIDE", 32)


def base_scene(folder):
    """Glass that casts a shadow on a shape and a floor."""
    pane = {
        "path": folder / "pane.glb",
        "rotate": (-90, 0, 0),
        "translate": (0, 1, 0),
        "overrides": [{"name": 0}],
    }
    cone = {"shape": "cone", "detail": 1, "scale": 0.5}
    camera = {"position": (0, 4, 4), "target": (0, 0, 0)}
    return viewer.Scene(models=[pane, cone], lights=[SPOT], floor="y", camera=camera, ambient=0.3, time=0.5)


def declared(record, prefix=""):
    """Each setting of a record and of those inside it: its dotted key, its type and its value."""
    for name, field in settings_of(type(record)).items():
        value = getattr(record, name)
        if isinstance(value, Settings):
            yield from declared(value, f"{prefix}{name}.")
        elif isinstance(field.type, types.Tables) and value:
            yield from declared(value[0], f"{prefix}{name}.0.")
        elif not isinstance(field.type, types.Table):
            yield prefix + name, field.type, value


def another_value(key, kind, value, folder):
    match kind:
        case types.Flag():
            return not value
        case types.Choice():
            return next(option for option in reversed(kind.options) if option != value)
        case types.Number(whole=True):
            return value + 1
        case types.Number():
            return 0.7 * value if value else {"height": 4, "point_size": 9}.get(key.rpartition(".")[2], 0.4)
        case types.Color():
            return (0.5, 0.1, 0.02)
        case types.Vector():
            return np.add(value or (0, -1, 0), (0.3, 0.2, 0.1))
        case types.Affine():
            return np.diag([1, 2, 1, 1])
        case types.FilePath():
            return folder / ("other.png" if key.startswith("environment") else "other.obj")
        case types.NameOrIndex():
            return 1 if key.endswith(("animation", "name")) else 0
    return {
        types.Size: (2, 3),
        types.Parameters: {"sigma": 60},
        types.NamesOrIndices: [0],
        Text: "values" if key.endswith("field") else "words",
        MapName: "magma",
        Interval: (0.5, 1),
        Series: "exposure=0,1",
        Reflection: "oren-nayar",
        RenderModes: ("flat", "blinn"),
    }[type(kind)]


def keys_of(name, scene):
    """The prefix "" stands for the scene's own keys."""
    prefixes = SCENES[name][1]
    return [
        (key, kind, value)
        for key, kind, value in declared(scene)
        if key.startswith(tuple(filter(None, prefixes))) or ("" in prefixes and "." not in key)
    ]


@pytest.fixture(scope="module")
def fresh():
    """Draws with nothing kept but the compiled shaders, which would take most of the time."""
    with viewer.Renderer(SIZE, 1) as renderer:
        programs = {}

        def draw(scene):
            with renderer._context:
                pipeline = renderer._painter.pipeline
                programs.update(pipeline.gpu.programs._compiled)
                pipeline.gpu.programs._compiled.clear()
                pipeline.release()
                pipeline.gpu.programs._compiled.update(programs)
            renderer._painter.render_lists = []
            return renderer.render(scene).color

        yield draw


def test_every_declared_setting_is_changed_in_some_scene(folder):
    changed = set()
    for name, (settings, _) in SCENES.items():
        scene = base_scene(folder).replace(**settings)
        for key, _, _ in keys_of(name, scene):
            *steps, last = key.split(".")
            holder = functools.reduce(
                lambda at, step: at[0] if step == "0" else getattr(at, step), steps, scene
            )
            changed.add((type(holder), last))
    leaves = {
        (record, name)
        for record in Settings.__subclasses__()
        for name, field in settings_of(record).items()
        if not isinstance(field.type, types.Table | types.Tables)
        if record is not Homework  # which OpenGL draws in another process: see tests/homework/test_beside.py
    }
    assert leaves <= changed


@pytest.mark.usefixtures("small_depth_maps")
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.exhaustive if name in ("shadows", "traced") else ())
        for name in SCENES
    ],
)
def test_after_any_one_setting_changes_a_used_renderer_draws_what_a_fresh_one_does(folder, fresh, name):
    scene = base_scene(folder).replace(**SCENES[name][0])
    first = fresh(scene)
    stale = []
    with viewer.Renderer(SIZE, 1) as used:
        for key, kind, value in keys_of(name, scene):
            changes = [(key, another_value(key, kind, value, folder))]
            if key in ("models.0.path", "models.0.shape"):
                changes.append(("models.0.overrides", []))
            changed = with_settings(scene, changes)
            is_back = np.array_equal(used.render(scene).color, first)
            if not (is_back and np.array_equal(used.render(changed).color, fresh(changed))):
                stale.append(key)
    assert not stale


@pytest.mark.parametrize("is_same_scene", [False, True])
def test_a_file_that_changes_arrives_or_goes_is_seen(renderer, tmp_path, is_same_scene):
    (tmp_path / "a.obj").write_text(
        "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1\n"
    )
    steps = [
        lambda: None,
        lambda: (tmp_path / "a.mtl").write_text("newmtl m\nKd 0 1 0"),
        lambda: (tmp_path / "a.mtl").write_text("newmtl m\nKd 1 1 1\nmap_Kd t.png"),
        lambda: Image.new("RGB", (2, 2), "red").save(tmp_path / "t.png"),
        lambda: Image.new("RGB", (9, 9), "blue").save(tmp_path / "t.png"),
        lambda: (tmp_path / "t.png").unlink(),
        lambda: (tmp_path / "a.obj").write_text(samples.OBJ),
    ]
    scene = viewer.Scene(models=[{"path": tmp_path / "a.obj"}])
    for step in steps:
        step()
        scene = scene if is_same_scene else viewer.Scene(models=[{"path": tmp_path / "a.obj"}])
        assert np.array_equal(renderer.render(scene).color, viewer.render(scene, (161, 121), 1).color)
