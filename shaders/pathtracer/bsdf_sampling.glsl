// Choosing a path's next direction. A BSDF is a BRDF that may also transmit. Vectors here are in view space.
//
// Any BRDF, a user's too, is sampled with one mixture: a cosine lobe, a GGX lobe about as wide as its
// highlight, and another for a clear coat.

#include "../lighting/sampling.glsl"
#include "sobol.glsl"

const bool HAS_SECOND_LOBE = HAS_CLEARCOAT + HAS_MEASURED_TABLE != 0;

struct BsdfSampler {
    GgxLobe base;
    float specular_probability;
    GgxLobe coat;
    float coat_probability;
};

BsdfSampler make_bsdf_sampler(Surface s, vec3 v) {
    GgxLobe base = highlight_lobe(s);
    // Each lobe's energy is about its value in the mirror direction times its solid angle, over pi.
    Lobes peak = evaluate_reflection(s, reflect(-v, s.normal), v);
    float diffuse = dot(vec3(1.0), peak.diffuse);
    float specular = dot(vec3(1.0), peak.specular) * (4.0 * base.alpha.x * base.alpha.y);
    float probability = specular > 0.0 ? clamp(specular / (diffuse + specular), 0.1, 0.9) : 0.0;
    float coat = HAS_MEASURED_TABLE != 0 ? 1.0 : s.extensions.clearcoat;
    return BsdfSampler(base, probability, clearcoat_lobe(s), 0.3 * coat);
}

// A direction l toward which the path goes on.
vec3 bsdf_sample(BsdfSampler b, vec3 v) {
    vec2 u = sobol_2d();
    bool is_coat = HAS_SECOND_LOBE && choose(u.x, b.coat_probability);
    bool is_specular = choose(u.x, b.specular_probability);
    if (is_coat) return sample_ggx(b.coat, v, u);
    return is_specular ? sample_ggx(b.base, v, u) : sample_cosine(b.base.frame, u);
}

// The probability density, per steradian, with which bsdf_sample() picks l.
float bsdf_pdf(BsdfSampler b, vec3 l, vec3 v) {
    float pdf_diffuse = max(dot(b.base.frame[2], l), 0.0) / PI;
    float pdf = mix(pdf_diffuse, ggx_pdf(b.base, l, v), b.specular_probability);
    return HAS_SECOND_LOBE ? mix(pdf, ggx_pdf(b.coat, l, v), b.coat_probability) : pdf;
}

// f cos / pdf: the Monte Carlo weight of the direction l. evaluate_reflection() gives pi f cos.
vec3 bsdf_weight(Surface s, vec3 l, vec3 v, float pdf) {
    Lobes reflected = evaluate_reflection(s, l, v);
    return (reflected.diffuse + reflected.specular) / (PI * pdf + TINY);
}

// The Fresnel equations: the fraction of unpolarised light that smooth glass reflects.
// eta is the index of refraction on this side over that on the other.
float fresnel_dielectric(float cos_i, float eta) {
    float cos2_t = 1.0 - eta * eta * (1.0 - cos_i * cos_i);  // Snell's law
    if (cos2_t <= 0.0) return 1.0;                           // total internal reflection
    float cos_t = sqrt(cos2_t);
    float r_perpendicular = (eta * cos_i - cos_t) / (eta * cos_i + cos_t);
    float r_parallel = (cos_i - eta * cos_t) / (cos_i + eta * cos_t);
    return 0.5 * (r_perpendicular * r_perpendicular + r_parallel * r_parallel);
}
