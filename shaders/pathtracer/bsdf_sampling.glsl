// Importance sampling: choosing a path's next direction, most often where the surface reflects most.
// A BSDF is a BRDF that may also transmit. Vectors here are in view space.
//
// Any BRDF, a user's too, is sampled with one mixture: a cosine lobe, and a GGX lobe about as wide as its
// highlight. A poor fit only adds noise, because each sample is divided by its probability density (PDF).

#include "../lighting/reflection.glsl"
#include "../common/random.glsl"

struct BsdfSampler {
    mat3 frame;   // tangent, bitangent and normal
    float alpha;  // the GGX lobe's width
    float specular_probability;
};

BsdfSampler make_bsdf_sampler(Surface s, vec3 v) {
    // As brdf/ggx.glsl has it, or the width that matches a Phong exponent (Walter et al. 2007).
    float alpha = READS_ROUGHNESS != 0 ? pow(max(s.roughness, 0.03), 2.0) : sqrt(2.0 / (s.shininess + 2.0));

    // Each lobe's energy is about its value in the mirror direction times its solid angle, over pi.
    Lobes peak = evaluate_reflection(s, reflect(-v, s.normal), v);
    float diffuse = dot(vec3(1.0), peak.diffuse);
    float specular = dot(vec3(1.0), peak.specular) * (4.0 * alpha * alpha);
    float probability = specular > 0.0 ? clamp(specular / (diffuse + specular), 0.1, 0.9) : 0.0;
    return BsdfSampler(tangent_frame(s.normal, view.up), alpha, probability);
}

// A direction l toward which the path goes on.
vec3 bsdf_sample(BsdfSampler b, vec3 v) {
    bool is_specular = random() < b.specular_probability;
    float u = random();
    float phi = 2.0 * PI * random();
    // Malley's method: a uniform point on a disc, lifted to the hemisphere, has the density cos / pi.
    // With x and y scaled by alpha, it is a GGX half vector instead.
    float alpha = is_specular ? b.alpha : 1.0;
    vec3 local = safe_normalize(vec3(alpha * sqrt(u) * vec2(cos(phi), sin(phi)), sqrt(1.0 - u)));
    return is_specular ? reflect(-v, b.frame * local) : b.frame * local;
}

// The probability density, per steradian, with which bsdf_sample() picks l.
float bsdf_pdf(BsdfSampler b, vec3 l, vec3 v) {
    float pdf_diffuse = max(dot(b.frame[2], l), 0.0) / PI;

    // h is drawn with the density D(h) N.H. Mirroring v about it has the Jacobian 1 / (4 V.H), and
    // 4 V.H = 2 |l + v|. Walter et al. 2007, "Microfacet models for refraction through rough surfaces".
    vec3 h = safe_normalize(l + v) * b.frame;
    float a2 = b.alpha * b.alpha;
    float d = dot(h.xy, h.xy) + a2 * h.z * h.z;  // D = a2 / (pi d^2)
    float pdf_specular = a2 * max(h.z, 0.0) / (PI * d * d * 2.0 * length(l + v) + TINY);
    return mix(pdf_diffuse, pdf_specular, b.specular_probability);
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
