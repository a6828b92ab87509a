"""glTF's material extensions, on a card seen head on, against the formulas of their specifications."""

import numpy as np
import pytest
import trimesh

import viewer
from tests.files.samples import Gltf, card
from viewer.base.color import from_srgb

FLAT_ON = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic", "height": 2.42}
ALPHA = 0.25  # of the roughness 0.5
RAW = {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0.5}


@pytest.fixture
def coated(load):
    def scene(base=None, image=None, **extensions):
        extensions = {f"KHR_materials_{name}": keys for name, keys in extensions.items()}
        gltf = card().with_material(image, pbrMetallicRoughness=RAW | (base or {}), extensions=extensions)
        return load("a.glb", gltf.glb()).replace(camera=FLAT_ON, reflection="ggx", ambient=0, lights=[])

    return scene


@pytest.fixture
def lit(radiance):
    def centre(scene, toward_light=(0, 0, 1)):
        light = {"type": "directional", "direction": np.negative(toward_light)}
        return radiance(scene.replace(lights=[light]))[60, 80]

    return centre


def peak(f0, alpha_x=ALPHA, alpha_y=ALPHA):
    """pi f with L = V = N, where D is 1 / (pi alpha_x alpha_y) and V is 1/4."""
    return pytest.approx(np.broadcast_to(f0, 3) / (4 * alpha_x * alpha_y), rel=2e-3)


@pytest.mark.parametrize("toward_light", [(0, 0, 1), (2, 1, 1)], ids=str)
def test_an_extension_with_no_strength_leaves_ggx_as_it_is(coated, lit, toward_light):
    base = {"baseColorFactor": [0.8, 0.4, 0.1, 1], "metallicFactor": 0.4}
    extended = coated(base, clearcoat={"clearcoatRoughnessFactor": 0.3})
    assert lit(extended, toward_light) == pytest.approx(lit(coated(base), toward_light), rel=1e-4)


def test_ior_and_specular_set_the_reflectance_head_on(coated, lit):
    assert lit(coated(ior={"ior": 2})) == peak(1 / 9)
    specular = {"specularFactor": 0.5, "specularColorFactor": [1, 0.5, 50]}
    assert lit(coated(specular=specular)) == peak((0.02, 0.01, 0.5))


def test_a_clear_coat_adds_its_highlight_and_dims_the_base(coated, lit):
    coat = {"clearcoatFactor": 0.5, "clearcoatRoughnessFactor": 0.2}
    assert lit(coated(clearcoat=coat)) == peak(0.98 * 0.04 + 0.02 * (ALPHA / 0.2**2) ** 2)


# From each extension's specification: the channels of a texture that multiply a factor.
CHANNELS = [
    ("specular", "specularFactor", "specularTexture", "a"),
    ("specular", "specularColorFactor", "specularColorTexture", "rgb"),
    ("clearcoat", "clearcoatFactor", "clearcoatTexture", "r"),
    ("clearcoat", "clearcoatRoughnessFactor", "clearcoatRoughnessTexture", "g"),
    ("sheen", "sheenColorFactor", "sheenColorTexture", "rgb"),
    ("sheen", "sheenRoughnessFactor", "sheenRoughnessTexture", "a"),
    ("iridescence", "iridescenceFactor", "iridescenceTexture", "r"),
    ("iridescence", "iridescenceThicknessMaximum", "iridescenceThicknessTexture", "g"),
    ("transmission", "transmissionFactor", "transmissionTexture", "r"),
    ("volume", "thicknessFactor", "thicknessTexture", "g"),
]
ALL_ON = {
    "specular": {"specularFactor": 1, "specularColorFactor": [1, 1, 1]},
    "clearcoat": {"clearcoatFactor": 1, "clearcoatRoughnessFactor": 1},
    "sheen": {"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 1},
    "iridescence": {
        "iridescenceFactor": 1,
        "iridescenceThicknessMinimum": 0,
        "iridescenceThicknessMaximum": 400,
    },
    "transmission": {"transmissionFactor": 1},
    "volume": {"thicknessFactor": 1, "attenuationDistance": 1, "attenuationColor": [0.1, 0.1, 0.1]},
}


@pytest.mark.parametrize(
    ("name", "factor", "texture", "channels"), CHANNELS, ids=[row[2] for row in CHANNELS]
)
def test_a_map_multiplies_its_factor_by_its_own_channels(coated, lit, name, factor, texture, channels):
    texel = np.array([204, 102, 51, 153])
    share = from_srgb(texel[:3] / 255) if channels == "rgb" else texel["rgba".index(channels)] / 255

    def drawn(changes):
        extensions = {name: ALL_ON[name] | changes}
        if name == "volume":
            extensions["transmission"] = CLEAR
        scene = coated({"baseColorFactor": [0.1, 0.1, 0.1, 1]}, [[texel.tolist()]], **extensions)
        return lit(scene.replace(background=1 if "transmission" in extensions else 0), (1, 0, 0.6))

    multiplied = drawn({factor: np.multiply(ALL_ON[name][factor], share).tolist()})
    half_a_level = 0.5 / 255  # to which a driver may round as it decodes sRGB
    assert drawn({texture: {"index": 0}}) == pytest.approx(multiplied, rel=half_a_level)
    assert drawn({}) != pytest.approx(multiplied, rel=2 * half_a_level)


def test_an_anisotropy_map_holds_a_direction_in_red_and_green_and_a_strength_in_blue(coated, lit):
    mapped = coated(
        image=[[[255, 255, 153]]], anisotropy={"anisotropyStrength": 1, "anisotropyTexture": {"index": 0}}
    )
    plain = coated(anisotropy={"anisotropyStrength": 0.6, "anisotropyRotation": np.pi / 4})
    assert lit(mapped, (1, 1, 2)) == pytest.approx(lit(plain, (1, 1, 2)), rel=1e-3)


def test_anisotropy_stretches_the_highlight_along_the_turned_tangent(coated, lit):
    along, across = (
        coated(anisotropy={"anisotropyStrength": 0.8, "anisotropyRotation": turn}) for turn in (0, np.pi / 2)
    )
    assert lit(along) == peak(0.04, alpha_x=ALPHA + 0.8**2 * (1 - ALPHA))
    assert lit(along, (1, 0, 1)) == pytest.approx(lit(across, (0, 1, 1)), rel=1e-3)
    assert lit(along, (1, 0, 1))[0] > 4 * lit(along, (0, 1, 1))[0]


def test_sheen_follows_the_charlie_distribution(coated, lit):
    sheen = {"sheenColorFactor": [1, 0.5, 0], "sheenRoughnessFactor": 0.5}
    scene, angle = coated(sheen=sheen, specular={"specularFactor": 0}), np.radians(70)
    distribution = (2 + 1 / ALPHA) * np.sin(angle / 2) ** (1 / ALPHA) / (2 * np.pi)
    expected = np.pi * distribution / 4 * np.cos(angle) * np.array([1, 0.5, 0])
    assert lit(scene, (np.sin(angle), 0, np.cos(angle))) == pytest.approx(expected, rel=1e-3)


def test_a_quarter_wave_film_cancels_the_reflection_and_a_half_wave_does_not(coated, lit):
    def green(waves):
        film = {"iridescenceIor": 1.5**0.5, "iridescenceThicknessMaximum": waves * 545 / 1.5**0.5}
        return lit(coated(iridescence=film | {"iridescenceFactor": 1}))[1] * 4 * ALPHA**2

    assert green(1 / 4) < 0.001 and green(1 / 2) == pytest.approx(0.04, rel=0.05)


def test_at_a_slant_the_film_that_cancels_is_thicker_by_snells_law(coated, lit):
    """The path through a film is 2 n d cos(t), where t is the angle inside it."""
    ior = 1.5**0.5
    incidence = np.radians(40)  # on the microfacet, so half the angle between L and V
    cos_inside = np.sqrt(1 - (np.sin(incidence) / ior) ** 2)
    quarter_wave = 545 / (4 * ior * cos_inside)

    def green(thickness):
        film = {"iridescenceFactor": 1, "iridescenceIor": ior, "iridescenceThicknessMaximum": thickness}
        return lit(coated(iridescence=film), (np.sin(2 * incidence), 0, np.cos(2 * incidence)))[1]

    assert green(quarter_wave) < min(green(0.92 * quarter_wave), green(1.08 * quarter_wave))


GLASS = {"baseColorFactor": [1, 0.5, 0.25, 1], "roughnessFactor": 0}
CLEAR = {"transmissionFactor": 1}


def before_a_lamp(scene):
    lamp = {
        "shape": "cube",
        "translate": (0, 0, -3),
        "material": {"diffuse": 0, "emission": 1, "specular": 0},
    }
    return scene.replace(models=[*scene.models, lamp], reflection=scene.reflection)


@pytest.mark.parametrize("trace", [None, {"samples": 8, "bounces": 1}], ids=["rasterised", "traced"])
def test_thin_glass_passes_what_it_does_not_reflect_and_tints_it(coated, radiance, trace):
    drawn = radiance(before_a_lamp(coated(GLASS, transmission=CLEAR)).replace(trace=trace))
    assert drawn[40:80, 60:100].mean(axis=(0, 1)) == pytest.approx((0.96, 0.48, 0.24), rel=0.01)


def test_a_volume_absorbs_by_the_beer_lambert_law(coated, radiance):
    volume = {"thicknessFactor": 1, "attenuationDistance": 0.5, "attenuationColor": [0.5, 1, 1]}
    drawn = radiance(before_a_lamp(coated(GLASS, transmission=CLEAR, volume=volume)))
    assert drawn[60, 80] == pytest.approx((0.24, 0.48, 0.24), rel=0.01)


@pytest.mark.parametrize("scale", [0.3, 1])
def test_a_traced_volume_absorbs_by_the_distance_in_the_world(load, radiance, scale):
    box = trimesh.creation.box((2, 2, 2))
    volume = {"thicknessFactor": 1, "attenuationDistance": 2, "attenuationColor": [0.25, 1, 1]}
    extensions = {"KHR_materials_transmission": CLEAR, "KHR_materials_volume": volume}
    white = RAW | {"baseColorFactor": [1, 1, 1, 1], "roughnessFactor": 0}
    gltf = Gltf(box.vertices, box.faces.ravel()).with_material(
        pbrMetallicRoughness=white, extensions=extensions
    )
    glass = load("a.glb", gltf.glb()).models[0].replace(scale=(1, 1, scale))
    scene = viewer.Scene(models=[glass], camera=FLAT_ON, reflection="ggx", ambient=0, lights=[])
    traced = radiance(before_a_lamp(scene).replace(trace={"samples": 1, "bounces": 3}))
    red, green, _ = traced[40:80, 60:100].mean(axis=(0, 1))
    assert red / green == pytest.approx(0.25**scale, rel=0.01)  # two inner reflections add 0.04 squared


def test_to_the_local_models_glass_is_partly_transparent(coated, radiance):
    scene = before_a_lamp(coated(GLASS | {"baseColorFactor": [1, 1, 1, 1]}, transmission=CLEAR))
    with pytest.warns(viewer.InputWarning, match="leaves out its glass"):
        assert radiance(scene.replace(reflection="blinn"))[60, 80] == pytest.approx([0.9] * 3, rel=0.01)


def test_maps_past_the_limit_are_named_and_the_rest_draw_with_all_the_lighting(load, renderer):
    keys = {
        "clearcoat": ["clearcoat", "clearcoatRoughness", "clearcoatNormal"],
        "iridescence": ["iridescence", "iridescenceThickness"],
        "sheen": ["sheenColor", "sheenRoughness"],
        "specular": ["specular", "specularColor"],
        "transmission": ["transmission"],
    }
    shifts = iter(range(10))
    extensions = {
        f"KHR_materials_{name}": {
            f"{key}Texture": {"index": 0, "extensions": {"KHR_texture_transform": {"rotation": next(shifts)}}}
            for key in names
        }
        for name, names in keys.items()
    }
    with pytest.warns(viewer.InputWarning, match="transmission map is left out: the limit is 9"):
        scene = load("a.glb", card().with_material([[[200, 200, 255]]], extensions=extensions).glb())
    lights = [{"type": "point", "shadows": True}, *[{"type": "point"}] * 9]
    scene = scene.replace(lights=lights, environment={}, ambient_occlusion=True, reflection="ggx")
    assert renderer.render(scene).color[60, 80].min() > 100
