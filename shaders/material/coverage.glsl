// Coverage: how much of what lies behind it a point of a surface hides, from 0 to 1. Every pass that draws a
// surface, the shadow maps and the path tracer ask here, so that they agree on what is there.
// viewer/prepare/coverage.py lists what the answer depends on.

#include "material.glsl"

// For shadows, and for the reflection models that know nothing of glass: the fraction of light that passes.
// A tenth is kept back for the highlight.
float glass_transparency(Surface s) {
    float tint = min(dot(s.diffuse, vec3(1.0 / 3.0)), 1.0);
    return s.extensions.transmission * (1.0 - s.metallic) * (1.0 - 0.1 * s.extensions.specular) * tint;
}

// `refracts` says that the caller sends the light through glass itself, so that glass counts as solid here.
float coverage(Surface s, bool refracts) {
    bool sees_through_glass = HAS_TRANSMISSION != 0 && !refracts;
    return sees_through_glass ? s.opacity * (1.0 - glass_transparency(s)) : s.opacity;
}
