// The parts of brdf/ggx.glsl again, in the general forms that the extensions and the samplers need.

#include "../common/view.glsl"
#include "../material/material.glsl"

float alpha_of(float roughness) {
    return pow(max(roughness, 0.03), 2.0);
}

// Burley 2012, "Physically-based shading at Disney". h is in tangent space.
float D_GGX(vec3 h, vec2 alpha) {
    vec3 stretched = vec3(h.xy / alpha, h.z);
    float d = dot(stretched, stretched);
    return 1.0 / (PI * alpha.x * alpha.y * d * d);
}

float V_SmithGGXCorrelated(vec3 l, vec3 v, vec2 alpha) {
    return 0.5 / (l.z * length(vec3(alpha, 1.0) * v) + v.z * length(vec3(alpha, 1.0) * l));
}

vec3 F_Schlick(vec3 f0, float cos_theta) {
    float x = clamp(1.0 - cos_theta, 0.0, 1.0);
    return mix(f0, vec3(1.0), (x * x) * (x * x) * x);  // pow() would take a logarithm and an exponential
}

// KHR_materials_ior and KHR_materials_specular: the Fresnel term of a dielectric.
vec3 dielectric_fresnel(Extensions e, float cos_theta) {
    return e.specular * F_Schlick(min(e.f0 * e.specular_color, 1.0), cos_theta);
}

// KHR_materials_anisotropy: brushing widens the highlight along the tangent.
vec2 anisotropic_alpha(Surface s) {
    float alpha = alpha_of(s.roughness);
    return vec2(mix(alpha, 1.0, s.extensions.anisotropy * s.extensions.anisotropy), alpha);
}

// The axes that a BRDF is evaluated in. With no tangent, anisotropy is turned from the line of latitude.
mat3 surface_frame(Surface s) {
    mat3 frame = tangent_frame(s.normal, view.up);
    if (HAS_ANISOTROPY * SUPPORTS_EXTENSIONS == 0) return frame;
    float turn = s.extensions.anisotropy_rotation;
    vec3 tangent = s.tangent != vec3(0.0) ? s.tangent : frame * vec3(cos(turn), sin(turn), 0.0);
    return tangent_frame(s.normal, cross(s.normal, tangent));
}

// Into that frame. Near a silhouette an interpolated normal can face away, so keep it above the horizon.
vec3 in_frame(vec3 direction, mat3 frame) {
    return max(direction * frame, vec3(-1.0, -1.0, 1e-4));
}
