// The lighting equation. Every shading, the probe, the bake and the tracer call `light_terms`.

#include "../common/view.glsl"
#include "../common/math.glsl"
#include "../material/material.glsl"
#include "reflection.glsl"
#include "shadows.glsl"

// The ambient, diffuse and specular terms, as columns.
#define Terms mat3

// The floor keeps an inverse square light finite at its own position.
float attenuation(Light light, float distance) {
    vec3 k = light.attenuation;
    return min(1.0 / max(k.x + distance * (k.y + distance * k.z), 1e-20), light.most_attenuation);
}

// A light with no cone has a rim beyond every angle and an exponent of zero.
float spot_factor(Light light, vec3 l) {
    float off_axis = one_minus_cos(-l, light.spot_axis);
    float t = clamp((light.spot_rim - off_axis) / max(light.spot_rim - light.spot_core, 1e-30), 0.0, 1.0);
    return t * t * (3.0 - 2.0 * t) * cosine_lobe(off_axis, light.spot_exponent);
}

// The true line of sight, which V is not when the eye is infinite.
vec3 toward_eye(vec3 p) {
    return mix(-p, vec3(0.0, 0.0, 1.0), view.orthographic);
}

// The point that a pixel shows, from its distance along the view direction.
vec3 point_at(vec2 pixel, float depth) {
    return vec3(vec3(pixel, 1.0) * view.pixel_to_ray * mix(depth, 1.0, view.orthographic), -depth);
}

vec3 eye_vector(vec3 p) {
    return safe_normalize(mix(-p, vec3(0.0, 0.0, 1.0), view.parallel_eye));
}

// How a light arrives at a point.
struct LightSample {
    vec3 l;
    float distance, attenuation, spot;
};

LightSample sample_light(vec3 p, Light light) {
    vec3 toward = light.position.xyz - p * light.position.w;
    vec3 l = safe_normalize(toward);
    float distance = dot(toward, l);
    return LightSample(
        l, distance, HAS_POSITIONAL_LIGHTS != 0 ? attenuation(light, distance) : 1.0, HAS_SPOT_LIGHTS != 0 ? spot_factor(light, l) : 1.0);
}

Surface turned_to(vec3 l, Surface s) {
    if (SIDES_ABS != 0 && dot(s.normal, l) < 0.0) s.normal = -s.normal;
    return s;
}

// What one light adds, when the share `visible` of it is not blocked.
Terms light_terms(Light light, LightSample a, Surface s, vec3 v, float visible) {
    Lobes lobes = visible * evaluate_reflection(s, a.l, v);
    vec3 highlight = HAS_BRDF != 0 ? light.diffuse : light.specular;
    return a.attenuation * a.spot * Terms(s.ambient * light.ambient, lobes[0] * light.diffuse, lobes[1] * highlight);
}

Terms evaluate_lights(Surface s) {
    vec3 v = eye_vector(s.position);
    Terms sum = Terms(s.ambient * view.ambient, vec3(0.0), vec3(0.0));
    for (int i = 0; i < LIGHT_COUNT; i++) {
        LightSample a = sample_light(s.position, lights[i]);
        s = turned_to(a.l, s);
        sum += light_terms(lights[i], a, s, v, visibility(lights[i], s, a.l));
    }
    return sum;
}

Terms apply_maps(Terms terms, MaterialSamples maps) {
    return Terms(terms[0] * maps.diffuse, terms[1] * maps.diffuse, terms[2] * maps.specular);
}

// The share of a surface's own colour that is left, t of the way from the cue's near to its far.
float cue_share(float t, vec2 scales, float sigmoid) {
    t = clamp(t, 0.0, 1.0);
    return mix(scales.x, scales.y, mix(t, t * t * (3.0 - 2.0 * t), sigmoid));
}

float cue_share_at(float depth) {
    float t = (depth - view.cue_range.x) / max(view.cue_range.y - view.cue_range.x, 1e-30);
    return DEPTH_CUE != 0 ? cue_share(t, view.cue_scales, view.cue_sigmoid) : 1.0;
}

vec3 depth_cued(vec3 color, float share) {
    return DEPTH_CUE != 0 ? share * color + (1.0 - share) * view.cue_color : color;
}
