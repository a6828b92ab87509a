// Importance sampling: choosing directions most often where a surface reflects most. A poor fit costs only
// accuracy per sample, because each is divided by its probability density (PDF). `u` is a point of the unit
// square.

#include "reflection.glsl"

struct GgxLobe {
    mat3 frame;  // tangent, bitangent and normal
    vec2 alpha;  // its width along each tangent
};

// A lobe about as wide as the surface's highlight, whatever the reflection model is.
GgxLobe highlight_lobe(Surface s) {
    // As brdf/ggx.glsl has it, or the width that matches a Blinn exponent (Walter et al. 2007).
    float alpha = READS_ROUGHNESS != 0 ? alpha_of(s.roughness) : sqrt(2.0 / (s.shininess + 2.0));
    bool is_anisotropic = HAS_ANISOTROPY * SUPPORTS_EXTENSIONS != 0;
    return GgxLobe(surface_frame(s), is_anisotropic ? anisotropic_alpha(s) : vec2(alpha));
}

GgxLobe clearcoat_lobe(Surface s) {
    float alpha = alpha_of(s.extensions.clearcoat_roughness);
    return GgxLobe(tangent_frame(s.clearcoat_normal, view.up), vec2(alpha));
}

// Malley's method: a uniform point on a disc, lifted to the hemisphere, has the density cos / pi.
vec3 lifted_disc(vec2 u) {
    float phi = 2.0 * PI * u.y;
    return vec3(sqrt(u.x) * vec2(cos(phi), sin(phi)), sqrt(1.0 - u.x));
}

vec3 sample_cosine(mat3 frame, vec2 u) {
    return frame * safe_normalize(lifted_disc(u));
}

// With its x and y scaled by alpha, the same point is a GGX microfacet's normal h, about which v is mirrored.
vec3 sample_half_vector(GgxLobe lobe, vec2 u) {
    return lobe.frame * safe_normalize(vec3(lobe.alpha, 1.0) * lifted_disc(u));
}

vec3 sample_ggx(GgxLobe lobe, vec3 v, vec2 u) {
    return reflect(-v, sample_half_vector(lobe, u));
}

// h is drawn with the density D(h) N.H. Mirroring v about it has the Jacobian 1 / (4 V.H), and
// 4 V.H = 2 |l + v|. Walter et al. 2007, "Microfacet models for refraction through rough surfaces".
float ggx_pdf(GgxLobe lobe, vec3 l, vec3 v) {
    vec3 h = safe_normalize(l + v) * lobe.frame;
    return h.z > 0.0 ? D_GGX(h, lobe.alpha) * h.z / (2.0 * length(l + v)) : 0.0;
}
