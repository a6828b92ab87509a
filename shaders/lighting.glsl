// The lighting equation. Every shading, in every stage, calls `light_point`.

#include "blocks.glsl"

// The ambient, diffuse and specular terms, as columns.
#define Terms mat3

// The guard gives zero, not NaN, for a vector of no length.
vec3 unit(vec3 v) {
    return v * inversesqrt(max(dot(v, v), 1e-30));
}

// 1 - a.b for unit vectors. Near zero it keeps the digits that the dot product loses.
float versine(vec3 a, vec3 b) {
    vec3 chord = a - b;
    return 0.5 * dot(chord, chord);
}

// max(cos, 0)^exponent from the versine, with 0^0 = 1. A plain pow(dot(), 10000) is wrong in the
// third digit, so near the peak the logarithm comes from its series.
float cosine_lobe(float versine, float exponent) {
    float series = -versine * (1.0 + versine * (0.5 + versine / 3.0));
    float log_cosine = versine < 0.01 ? series : log(max(1.0 - versine, 1e-30));
    return versine < 1.0 || exponent == 0.0 ? exp(exponent * log_cosine) : 0.0;
}

// Phong 1975.
float specular_phong(vec3 n, vec3 l, vec3 v, float shininess) {
    return cosine_lobe(versine(reflect(-l, n), v), shininess);
}

// Blinn 1977.
float specular_blinn(vec3 n, vec3 l, vec3 v, float shininess) {
    return cosine_lobe(versine(n, unit(l + v)), shininess);
}

float specular_lambert(vec3 n, vec3 l, vec3 v, float shininess) {
    return 0.0;
}

// The floor keeps an inverse square light finite at its own position.
float attenuation(Light light, float distance) {
    vec3 k = light.attenuation;
    return min(1.0 / max(k.x + distance * (k.y + distance * k.z), 1e-20), light.most_attenuation);
}

// A light with no cone has a rim beyond every angle and an exponent of zero.
float spot_factor(Light light, vec3 l) {
    float off_axis = versine(-l, light.spot_axis);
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

// The terms at point p with unit normal n. `tint` multiplies the ambient and diffuse coefficients.
Terms light_point(vec3 p, vec3 n, vec3 tint) {
    vec3 v = unit(mix(-p, vec3(0.0, 0.0, 1.0), view.parallel_eye));
    vec3 ambient = view.ambient, diffuse = vec3(0.0), specular = vec3(0.0);
    for (int i = 0; i < LIGHT_COUNT; i++) {
        Light light = lights[i];
        vec3 toward = light.position.xyz - p * light.position.w;
        vec3 l = unit(toward);
        float reach = HAS_FALL_OFF != 0 ? attenuation(light, dot(toward, l)) : 1.0;
#if HAS_SPOTS
        reach *= spot_factor(light, l);
#endif
#if SIDES_ABS
        n = dot(n, l) < 0.0 ? -n : n;
#endif
        float n_dot_l = dot(n, l);
        // No highlight on the unlit side, where R.V and N.H can still be positive.
        float highlight = n_dot_l > 0.0 ? SPECULAR(n, l, v, material.shininess) : 0.0;
        ambient += reach * light.ambient;
        diffuse += reach * max(n_dot_l, 0.0) * light.diffuse;
        specular += reach * highlight * light.specular;
    }
    return Terms(tint * material.ambient * ambient, tint * material.diffuse * diffuse, material.specular * specular);
}

vec3 depth_cued(vec3 color, float depth) {
    if (DEPTH_CUE == 0) return color;
    float t = clamp((depth - view.cue_range.x) / max(view.cue_range.y - view.cue_range.x, 1e-30), 0.0, 1.0);
    t = mix(t, t * t * (3.0 - 2.0 * t), view.cue_sigmoid);
    float share = mix(view.cue_scales.x, view.cue_scales.y, t);
    return share * color + (1.0 - share) * view.cue_color;
}
