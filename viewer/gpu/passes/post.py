"""Full-screen passes: from linear radiance to the picture, and from one target into another."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from viewer.base.arrays import Array
from viewer.gpu.gl.targets import Targets, begin, read
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.scissor import Rectangle, scissored
from viewer.gpu.programs.brdfs import NOT_FINITE_BELOW, warn_not_finite
from viewer.gpu.programs.macros import Macros, macros
from viewer.gpu.programs.uniforms import backdrop_of
from viewer.gpu.programs.variants import fullscreen_variant
from viewer.scene.drawn import clear_color, is_srgb, is_tone_mapped
from viewer.scene.scene import Scene


def draw_post(gpu: GpuScene, targets: Targets, scene: Scene) -> None:
    """From `hdr` to `ldr`, through the display transform."""
    switches, stops = tone_mapping_of(scene)
    _draw_ldr(gpu, targets, scene, switches, hdr=targets.hdr_texture, exposure=stops, progress=1)


def draw_accumulated(gpu: GpuScene, targets: Targets, progress: float) -> None:
    """From `tone_mapped` to `ldr`."""
    _draw_ldr(gpu, targets, gpu.scene, (), hdr=targets.tone_mapped, exposure=0, progress=progress)


def _draw_ldr(gpu: GpuScene, targets: Targets, scene: Scene, switches: Macros, **inputs: object) -> None:
    targets.ldr.use()
    gpu.context.enable_only(moderngl.NOTHING)
    program = gpu.programs[fullscreen_variant("post/tonemap.frag", switches + encoding_of(scene))]
    program.draw_fullscreen(backdrop=backdrop_of(scene), **inputs)


def tone_mapping_of(scene: Scene) -> tuple[Macros, float]:
    """The curve and the exposure."""
    curve, stops = (scene.tone_mapping, scene.exposure) if is_tone_mapped(scene) else ("none", 0)
    return macros(TONE_NEUTRAL=curve == "neutral", TONE_ACES=curve == "aces", TONE_AGX=curve == "agx"), stops


def encoding_of(scene: Scene) -> Macros:
    return macros(NO_GAMMA_CORRECTION=not is_srgb(scene))


def display_color(gpu: GpuScene, scene: Scene) -> Array:
    """The background's three bytes, from the same shader, so the display transform is written only once."""
    # Not one pixel: llvmpipe would compile the shader again, for a texture whose sides are powers of two.
    targets = Targets(gpu.context, (3, 3), 1)
    try:
        opaque = scene.replace(transparent=False)
        begin(targets.hdr, clear_color(opaque))
        draw_post(gpu, targets, opaque)
        return read(targets.ldr, 3, "f1")[0, 0]
    finally:
        targets.release()


def check_users_brdf(gpu: GpuScene, targets: Targets, rectangle: Rectangle) -> None:
    """Pixels of `hdr` where it gave NaN or infinity are made black, with a warning."""
    if not (gpu.brdf and gpu.brdf.is_users):
        return
    gpu.context.enable_only(moderngl.NOTHING)
    program = gpu.programs[fullscreen_variant("post/not_finite.frag")]
    with scissored(rectangle, targets.scratch, targets.hdr):
        targets.scratch.use()  # a shader may not read the texture that it writes
        blit(gpu, targets.hdr_texture)
        targets.hdr.use()
        with gpu.occlusion_query:
            program.draw_fullscreen(source=targets.scratch_texture, marked_below=NOT_FINITE_BELOW)
    if gpu.occlusion_query.samples:
        warn_not_finite(gpu.brdf)


def blit(
    gpu: GpuScene, source: moderngl.Texture, weight: float = 1.0, origin: tuple[int, int] = (0, 0)
) -> None:
    """Copy into the bound framebuffer, with the blending that is set."""
    program = gpu.programs[fullscreen_variant("post/blit.frag")]
    program.draw_fullscreen(source=source, weight=weight, origin=origin)


def accumulate(gpu: GpuScene, total: Targets, sample: Targets, rectangle: Rectangle, number: int) -> None:
    """Add one sample's picture to the mean in `total.hdr`. The sample of number 0 starts it."""
    with scissored(rectangle, total.hdr):
        if number == 0:
            begin(total.hdr)
        total.hdr.use()
        blend_add(gpu.context)
        blit(gpu, sample.hdr_texture, 1 / total.samples)


@contextmanager
def blending_max(gl: moderngl.Context) -> Iterator[None]:
    """Inside it, each channel of a pixel becomes the larger of itself and what is drawn."""
    context: Any = gl  # moderngl's stub gives blend_equation the wrong type
    context.enable_only(moderngl.BLEND)
    context.blend_equation = moderngl.MAX
    try:
        yield
    finally:
        context.blend_equation = moderngl.FUNC_ADD


def blend_over(context: moderngl.Context) -> None:
    """Porter and Duff's "over", for colours with premultiplied alpha."""
    context.enable(moderngl.BLEND)
    context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA


def blend_add(context: moderngl.Context) -> None:
    context.enable_only(moderngl.BLEND)
    context.blend_func = moderngl.ONE, moderngl.ONE
