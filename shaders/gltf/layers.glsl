// KHR_materials_clearcoat and KHR_materials_sheen: layers on top of the base material.

#include "microfacet.glsl"

// A clear coat is varnish: a second GGX highlight of index 1.5, with its own normal. This is the fraction
// that it reflects toward v, and that the base therefore loses.
float clearcoat_fresnel(Surface s, vec3 v) {
    return s.extensions.clearcoat * F_Schlick(vec3(0.04), dot(s.clearcoat_normal, v)).x;
}

// Its f N.L, for l and v in view space.
float clearcoat_highlight(Surface s, vec3 l, vec3 v) {
    mat3 frame = tangent_frame(s.clearcoat_normal, view.up);
    vec2 alpha = vec2(alpha_of(s.extensions.clearcoat_roughness));
    float D = D_GGX(safe_normalize(l + v) * frame, alpha);
    float V = V_SmithGGXCorrelated(in_frame(l, frame), in_frame(v, frame), alpha);
    return clearcoat_fresnel(s, v) * D * V * max(dot(s.clearcoat_normal, l), 0.0);
}

// Sheen is cloth: upright fibres, which shine at grazing angles. D is the "Charlie" distribution of Estevez
// and Kulla 2017, "Production friendly microfacet sheen BRDF", and V is Neubelt and Pettineo's of 2013.
vec3 sheen(Extensions e, vec3 l, vec3 v) {
    vec3 h = safe_normalize(l + v);
    float power = 1.0 / alpha_of(max(e.sheen_roughness, 0.1));
    float D = (2.0 + power) * pow(max(dot(h.xy, h.xy), 1e-6), 0.5 * power) / (2.0 * PI);
    return e.sheen_color * D / (4.0 * (l.z + v.z - l.z * v.z));
}

// What the fibres leave to the base. Their albedo is taken as a constant.
float sheen_transmittance(Extensions e) {
    return 1.0 - 0.2 * min(max_component(e.sheen_color), 1.0);
}
