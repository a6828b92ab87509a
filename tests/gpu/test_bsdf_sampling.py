"""Pearson's chi-square test: the tracer's sampler picks directions with the density that it claims."""

import numpy as np
import pytest

from viewer.base import resources
from viewer.gpu import evaluate
from viewer.gpu.programs.macros import macros
from viewer.gpu.programs.variants import Variant
from viewer.lab.probe.lobes import direction

SHADER = f"""
#include "{(resources.SHADERS / "pathtracer/bsdf_sampling.glsl").as_posix()}"
in vec3 l;
in vec3 v;
in vec4 lobe;
out vec3 sampled;
out float pdf;
void main() {{
    seed_path(uvec2(gl_VertexID, 0), 0u);
    mat3 frame = tangent_frame(vec3(0, 0, 1), vec3(1, 2, 0));
    BsdfSampler b = BsdfSampler(GgxLobe(frame, lobe.xy), lobe.z, GgxLobe(frame, vec2(0.15)), lobe.w);
    sampled = bsdf_sample(b, v);
    pdf = bsdf_pdf(b, l, v);
}}
"""
BINS, STEPS = 20, 24  # bins along each angle, and steps of the midpoint rule along each side of a bin


@pytest.mark.parametrize("view_angle", [0, 50, 80])
@pytest.mark.parametrize(
    "lobe", [(1, 1, 0, 0), (0.1, 0.1, 0.9, 0), (0.2, 0.6, 0.5, 0.3), (1, 1, 0.9, 0)], ids=str
)
def test_the_samples_follow_the_pdf(gpu, tmp_path, lobe, view_angle):
    (path := tmp_path / "sampler.vert").write_text(SHADER, encoding="utf-8")
    middles = (np.arange(BINS * STEPS) + 0.5) / (BINS * STEPS)
    polar, azimuth = np.meshgrid(np.pi / 2 * middles, np.pi * (2 * middles - 1), indexing="ij")
    count, v = polar.size, direction(np.radians(view_angle), 1.0)
    program = gpu.programs[Variant((str(path),), macros(HAS_CLEARCOAT=True))]
    found = evaluate.transform_feedback(program, None, count, l=direction(polar, azimuth), v=v, lobe=lobe)

    solid_angles = np.sin(polar) * np.pi**2 / count
    chances = (found["pdf"].reshape(polar.shape) * solid_angles).reshape(BINS, STEPS, BINS, STEPS)
    expected = count * chances.sum(axis=(1, 3))
    x, y, z = found["sampled"].T
    angles = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    observed = np.histogram2d(*angles, BINS, [(0, np.pi / 2), (-np.pi, np.pi)])[0]

    # Bins that expect few samples are pooled, together with the directions below the horizon.
    is_kept = expected > 10
    observed, expected = (np.append(a[is_kept], count - a[is_kept].sum()) for a in (observed, expected))
    chi_square, freedom = ((observed - expected) ** 2 / np.maximum(expected, 10)).sum(), is_kept.sum()
    assert freedom > 100 and chi_square < freedom + 4 * np.sqrt(2 * freedom)
