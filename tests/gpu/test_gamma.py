"""With gamma_correction = false a byte is 255 I, and a texture's or a vertex's byte b counts as b / 255."""

import numpy as np
import pytest
import trimesh
from PIL import Image

import viewer
from tests.makers import ABOVE, floor_scene

BYTES = np.array([200, 100, 30], np.uint8)
CORNERS = np.array([(-9.0, 0, -9), (0, 0, 9), (9, 0, -9)])
SUN = {"type": "directional", "direction": (0, -1, 0)}
WAYS = {"plain": {}, "refined": {"refine": 2}, "traced": {"trace": {"samples": 1}}}


def triangle(**arrays):
    return viewer.Model.from_arrays(CORNERS, [(0, 1, 2)], material={"specular": 0}, **arrays)


def lit(model, **settings):
    return viewer.Scene(
        models=[model], camera=ABOVE, lights=[SUN], ambient=0, gamma_correction=False, **settings
    )


@pytest.mark.parametrize("way", WAYS)
def test_a_byte_is_255_times_the_equation(renderer, way):
    scene = lit(triangle().replace(material={"diffuse": (0.2, 0.6, 3), "specular": 0}), **WAYS[way])
    assert renderer.render(scene).color[60, 80].tolist() == [51, 153, 255]
    assert renderer.render(scene.replace(models=[], background=0.4)).color[0, 0].tolist() == [102] * 3


@pytest.mark.parametrize("way", ["plain", "traced"])
@pytest.mark.parametrize("source", ["texture", "colors", "file"])
def test_bytes_are_taken_as_they_are(radiance, tmp_path, source, way):
    trimesh.Trimesh(CORNERS, [(0, 1, 2)], vertex_colors=[BYTES] * 3).export(tmp_path / "a.ply")
    model = {
        "texture": triangle(texture=BYTES[None, None], uv=np.zeros((3, 2))),
        "colors": triangle(colors=np.array([BYTES] * 3)),
        "file": {"path": tmp_path / "a.ply", "material": {"specular": 0}},
    }[source]
    scene = lit(model, **WAYS[way])
    assert radiance(scene.replace(gamma_correction=True))[60, 80, 1] == pytest.approx(0.1274, abs=1e-3)
    assert radiance(scene)[60, 80] == pytest.approx(BYTES / 255, abs=1e-4)


def test_colours_that_were_linear_stay_so(radiance, tmp_path):
    trimesh.Trimesh(CORNERS, [(0, 1, 2)], vertex_colors=[BYTES] * 3).export(tmp_path / "a.glb")
    for model in (triangle(colors=np.full((3, 3), 0.25)), {"path": tmp_path / "a.glb"}):
        scene = lit(model, reflection="lambert", double_sided=True)
        assert (
            radiance(scene).any()
            and (radiance(scene) == radiance(scene.replace(gamma_correction=True))).all()
        )


def test_the_probe_a_saved_layer_and_a_bake_have_the_pictures_bytes(renderer, run, tmp_path):
    scene = floor_scene({"diffuse": 0.4}, lights=[SUN], gamma_correction=False)
    assert renderer.probe(scene, 80, 60)["display"]["bytes"] == [102] * 3
    renderer.render(scene, layers=["diffuse"]).save("a.png", "diffuse")
    with Image.open("a.png") as image:
        assert image.getpixel((80, 60)) == (102,) * 3
    viewer.save(scene, tmp_path / "a.toml")
    assert "sRGB" not in run("probe", "a.toml", 640, 360)[1]
    assert run("bake", "a.toml", "-o", "a.ply")[0] == 0
    assert (trimesh.load("a.ply").visual.vertex_colors[:, :3] == 102).all()
