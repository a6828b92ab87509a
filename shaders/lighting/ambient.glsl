// Light that comes from no one source. It stands in for all that has bounced off other surfaces, which only
// pathtracer/ follows.

#include "../common/view.glsl"
#include "../material/material.glsl"
#include "environment.glsl"
#include "sky.glsl"

// An ambient field, fitted to samples. view.ambient is their mean.
uniform vec3 ambient_centroid;
uniform mat3 ambient_gradient;
uniform vec3 ambient_positions[MAX_AMBIENT_SAMPLES];
uniform vec3 ambient_colors[MAX_AMBIENT_SAMPLES];
uniform int ambient_sample_count;

// Ia: a constant, a least-squares plane, or the samples' mean weighted by 1 / d^2 (Shepard 1968).
vec3 ambient_at(vec3 p) {
#if AMBIENT_LINEAR
    return max(view.ambient + ambient_gradient * (p - ambient_centroid), 0.0);
#elif AMBIENT_SMOOTH
    vec4 sum = vec4(0.0);
    for (int i = 0; i < ambient_sample_count; i++) {
        vec3 offset = p - ambient_positions[i];
        sum += vec4(ambient_colors[i], 1.0) / (dot(offset, offset) + 1e-14);
    }
    return sum.rgb / sum.w;
#else
    return view.ambient;
#endif
}

// ka Ia and the environment's light, less what the models hide.
vec3 ambient_light(Surface s, vec3 v) {
    // A refined environment needs no factor, so with no ambient light its loop is saved.
    bool is_needed = REFINED == 0 || view.ambient != vec3(0.0);
    float occlusion = is_needed ? ambient_occlusion(s) : 1.0;
    return occlusion * s.ambient * ambient_at(s.position) + shadowed_environment_light(s, v, occlusion);
}
