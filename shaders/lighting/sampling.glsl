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
#if HAS_MEASURED_TABLE
    alpha = measured_alphas.x;
#endif
    bool is_anisotropic = HAS_ANISOTROPY * SUPPORTS_EXTENSIONS != 0;
    return GgxLobe(surface_frame(s), is_anisotropic ? anisotropic_alpha(s) : vec2(alpha));
}

// A second, sharper lobe. The core of a measured highlight is sampled as a clear coat is.
GgxLobe clearcoat_lobe(Surface s) {
#if HAS_MEASURED_TABLE
    return GgxLobe(surface_frame(s), measured_alphas.yy);
#else
    float alpha = alpha_of(s.extensions.clearcoat_roughness);
    return GgxLobe(tangent_frame(s.clearcoat_normal, view.up), vec2(alpha));
#endif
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

// A normal map can turn a normal away from the eye, which would mirror every sample below the horizon.
Surface facing_eye(Surface s, vec3 v) {
    s.normal = safe_normalize(s.normal + v * max(0.05 - dot(s.normal, v), 0.0));
    s.clearcoat_normal = safe_normalize(s.clearcoat_normal + v * max(0.05 - dot(s.clearcoat_normal, v), 0.0));
    return s;
}

const bool HAS_COAT = HAS_CLEARCOAT * SUPPORTS_EXTENSIONS + HAS_MEASURED_TABLE != 0;

// What one step of a refined picture samples: each of a surface's highlights, at the same points.
uniform Lattice lobe_points;
uniform float step_count;

struct Highlights {
    GgxLobe base;
    GgxLobe coat;
};

Highlights highlights_of(Surface s) {
    return Highlights(highlight_lobe(s), clearcoat_lobe(s));
}

int lobe_sample_count() {
    return (HAS_COAT ? 2 : 1) * lobe_points.size;
}

vec3 sample_lobes(Highlights lobes, vec3 v, int i) {
    vec2 u = point_of(lobe_points, i);  // past its size, a lattice starts again
    return HAS_COAT && i >= lobe_points.size ? sample_ggx(lobes.coat, v, u) : sample_ggx(lobes.base, v, u);
}

// Samples per steradian.
float lobe_density(Highlights lobes, vec3 l, vec3 v) {
    float pdf = ggx_pdf(lobes.base, l, v) + (HAS_COAT ? ggx_pdf(lobes.coat, l, v) : 0.0);
    return float(lobe_points.size) * pdf + TINY;
}
