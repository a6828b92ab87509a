"""Colour maps, colour bars and grids."""

import json

import numpy as np
import pytest
from PIL import Image

import viewer
from viewer.base.color import from_srgb
from viewer.lab.figures.colorbar import round_ticks
from viewer.scene.colormap import STEPS, USUAL_MAPS, colors_of

CORNERS = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float)
QUAD = [(0, 1, 2), (0, 2, 3)]
# matplotlib's viridis, at 0, a half and 1.
LOWEST, MIDDLE, HIGHEST = (68, 1, 84), (33, 145, 140), (253, 231, 37)
FRONT = {"position": (0, 0, 4), "target": (0, 0, 0)}
CENTRE = 60, 80


def unlit(*models, **settings):
    return viewer.Scene(models=models, lights=[], ambient=1, camera=FRONT).replace(**settings)


def quad(values, **settings):
    return viewer.Model.from_arrays(CORNERS, QUAD, values=values, **settings)


@pytest.mark.parametrize(
    "settings",
    [{"shading": "blinn"}, {"shading": "gouraud"}, {"shading": "flat"}, {"gamma_correction": False}],
)
def test_the_middle_of_a_quad_is_the_maps_middle_and_not_the_mean_of_its_ends(renderer, settings):
    assert tuple(renderer.render(unlit(quad([0, 1, 1, 0]), **settings)).color[CENTRE]) == MIDDLE


@pytest.mark.parametrize(("name", "first"), [("tab10", 0), ("tab10_r", 9)])
def test_a_qualitative_map_gives_each_class_its_own_colour(renderer, name, first):
    blue, orange, cyan = (31, 119, 180), (255, 127, 14), (23, 190, 207)  # matplotlib's C0, C1 and C9
    for number, color in ((0, blue), (1, orange), (9, cyan)):
        model = quad([abs(first - number)] * 2, colormap={"name": name, "range": (0, 9)})
        assert tuple(renderer.render(unlit(model, colorbar=True)).color[CENTRE]) == color


@pytest.mark.exhaustive
def test_every_map_of_the_cmap_package_fills_the_table():
    import cmap

    names = [*USUAL_MAPS, *cmap.Catalog().namespaced_keys()]
    assert {colors_of(name).shape for name in names} == {(STEPS, 3)}


def test_the_tracer_sees_the_map_too(radiance):
    scene = unlit(quad([0, 1, 1, 0], material={"specular": 0}), trace={"samples": 4, "bounces": 1})
    assert radiance(scene)[CENTRE] == pytest.approx(from_srgb(np.divide(MIDDLE, 255)), rel=0.03)


def test_the_layer_is_the_interpolated_field_even_beyond_the_range(layers, renderer):
    scene = unlit(quad(CORNERS @ (2, 3, 0) + 1, colormap={"range": (0, 1)}), camera={"position": (2, 1, 3)})
    value, position, ids = layers(scene, "value", "position", "model_id")
    assert value.dtype == np.float32 and np.array_equal(np.isnan(value), ids < 0)
    assert value[ids == 0] == pytest.approx((position @ (2, 3, 0) + 1)[ids == 0], abs=1e-3)
    assert renderer.probe(scene, 90, 50)["value"] == pytest.approx(value[50, 90], abs=1e-3)


def test_a_large_offset_keeps_its_precision(renderer):
    scene = unlit(quad(1.7e9 + np.array([0, 1, 1, 0]) / 64))
    assert tuple(renderer.render(scene).color[CENTRE]) == MIDDLE
    assert renderer.probe(scene, 80, 60)["value"] - 1.7e9 == pytest.approx(1 / 128, abs=1e-5)


def test_values_beyond_the_range_take_its_ends_and_nan_is_grey(renderer):
    frame = renderer.render(unlit(quad([-5, np.inf], colormap={"range": (0, 1)})))
    assert (tuple(frame.color[80, 100]), tuple(frame.color[40, 60])) == (LOWEST, HIGHEST)
    frame = renderer.render(unlit(quad([0, np.nan, 1, 0])), layers=["value"])
    assert np.ptp(frame.color[80, 100]) == 0 and np.isnan(frame.layers["value"][80, 100])
    assert not np.isnan(frame.layers["value"][40, 60])


PLY = """ply
format ascii 1.0
element vertex 6
property float x
property float y
property float z
property float quality
element face 2
property list uchar int vertex_indices
property int part
end_header
-1 -1 0 0
0 -1 0 1
1 -1 -1 2
1 1 -1 2
0 1 0 1
-1 1 0 0
4 0 1 4 5 7
4 1 2 3 4 9
"""


def test_a_plys_extra_properties_are_fields_and_show_only_when_asked(run, tmp_path, layers):
    (tmp_path / "a.ply").write_text(PLY)
    assert json.loads(run("info", "a.ply", "--json")[1])["fields"] == ["quality", "part"]
    model = viewer.load("a.ply").models[0]
    assert np.isnan(*layers(unlit(model), "value")).all()
    value, position = layers(unlit(model.replace(colormap={})), "value", "position")
    assert value[60, 50:100] == pytest.approx(position[60, 50:100, 0] + 1, abs=1e-3)  # across the crease
    (value,) = layers(unlit(model.replace(colormap={"field": "part"})), "value")
    assert value[[30, 90, 50, 70], [60, 60, 95, 95]] == pytest.approx([7, 7, 9, 9])
    with pytest.raises(viewer.InputError, match=r"no field 'qualty'; it has 0 'quality', 1 'part'"):
        layers(unlit(model.replace(colormap={"field": "qualty"})), "value")


def test_an_npz_has_fields_and_a_saved_scene_keeps_its_values(tmp_path, renderer):
    np.savez(tmp_path / "a.npz", vertices=CORNERS, faces=QUAD, error=[0.0, 1, 1, 0])
    model = viewer.Model(path=tmp_path / "a.npz", colormap={"field": "error"})
    assert tuple(renderer.render(unlit(model)).color[CENTRE]) == MIDDLE
    scene = unlit(quad([0, 1, 1, 0], colormap={"name": "magma_r"}), colorbar=True)
    viewer.save(scene, tmp_path / "a.toml")
    assert np.array_equal(
        renderer.render(viewer.load(tmp_path / "a.toml")).color, renderer.render(scene).color
    )


def test_a_wrong_length_or_an_unknown_map_says_what_there_is():
    with pytest.raises(
        viewer.InputError, match="4 numbers, one for each vertex, or 2, one for each face, not 3"
    ):
        quad([1, 2, 3])
    for name in ("virdis", "papayawhip"):
        with pytest.raises(viewer.InputError, match="must be viridis, magma"):
            quad([1, 2], colormap={"name": name})


@pytest.mark.parametrize(
    ("ends", "texts"),
    [
        ((0, 0.083), ["0", "0.02", "0.04", "0.06", "0.08"]),
        ((-1, 1), ["\u22121.0", "\u22120.5", "0", "0.5", "1.0"]),
        ((1e9 + 0.5, 1e9 + 4), [f"100000000{n}" for n in (1, 2, 3, 4)]),
        ((0, 4e-7), ["0", *(f"{n}e\u221207" for n in (1, 2, 3, 4))]),
    ],
)
def test_ticks_are_round(ends, texts):
    assert list(round_ticks(*ends, 5).values()) == texts


def has_color(pixels, color):
    return (pixels[..., :3] == color).all(axis=-1)


def test_the_bar_runs_from_the_maps_low_end_up_and_moves_nothing():
    scene = unlit(quad([0.5, 0.5], colormap={"range": (0, 1), "label": "Error"}))
    plain, barred = (viewer.render(scene.replace(colorbar=on), (480, 240)).color for on in (False, True))
    assert np.array_equal(plain[:, :380], barred[:, :380]) and not has_color(plain, HIGHEST).any()
    assert (
        np.nonzero(has_color(barred, HIGHEST))[0].max()
        < 60
        < 180
        < np.nonzero(has_color(barred, LOWEST))[0].min() + 15
    )


def test_a_grid_has_one_camera_one_range_and_one_bar():
    scenes = {
        "Low": unlit(quad([0, 0])),
        "Middle": unlit(quad([1, 1], scale=0.5), camera={}),
        "High": quad([2, 2]),
    }
    scenes["High"] = unlit(scenes["High"])
    frame = viewer.grid(scenes, size=(640, 220), samples=1, layers=["value"])
    value = frame.layers["value"]
    areas = [np.count_nonzero(value == number) for number in range(3)]
    assert areas[0] == areas[2] == pytest.approx(4 * areas[1], rel=0.05)
    for number, color in enumerate((LOWEST, MIDDLE, HIGHEST)):
        assert has_color(frame.color[value == number], color).all()
    assert has_color(frame.color[np.isnan(value)], MIDDLE).any()
    assert frame.color[195:, :500].max() > 200  # the labels


def test_a_layer_is_saved_in_16_bits_and_needs_no_lighting(renderer, tmp_path, calls):
    lit = calls(renderer._painter.pipeline, "render")
    frame = renderer.render(unlit(quad([0, 1])), layers=["depth"], color=False)
    assert frame.color is None and not lit
    frame.save(tmp_path / "a.png", "depth", scale=1000)
    stored = np.asarray(Image.open(tmp_path / "a.png"))
    assert (stored.dtype, stored[CENTRE], stored[0, 0]) == (np.uint16, 4000, 0)
    with pytest.raises(viewer.InputError, match="16 bits hold 0 to 65535"):
        frame.save(tmp_path / "a.png", "depth", scale=20_000)
    with pytest.raises(viewer.InputError, match="color=False"):
        frame.save(tmp_path / "a.png")
