// Choosing where a path goes on. Vectors are in view space.

// Any BRDF can be sampled with a cosine lobe mixed with a GGX lobe of about its width.
struct BsdfSampler {
    mat3 frame;
    float alpha, specular_share;
};

BsdfSampler make_bsdf_sampler(Surface s, vec3 v) {
    float alpha = READS_ROUGHNESS != 0 ? pow(max(s.roughness, 0.03), 2.0) : sqrt(2.0 / (s.shininess + 2.0));
    vec2 peak = vec3(1.0) * evaluate_reflection(s, reflect(-v, s.normal), v) * vec2(1.0, 4.0 * alpha * alpha);
    return BsdfSampler(tangent_frame(s.normal, view.up), alpha, peak.y > 0.0 ? clamp(peak.y / (peak.x + peak.y), 0.1, 0.9) : 0.0);
}

float bsdf_pdf(BsdfSampler guess, vec3 l, vec3 v) {
    vec3 h = safe_normalize(l + v) * guess.frame;
    float a2 = guess.alpha * guess.alpha, spread = dot(h.xy, h.xy) + a2 * h.z * h.z;
    float around_mirror = a2 * max(h.z, 0.0) / (PI * spread * spread * 2.0 * length(l + v) + 1e-30);
    return mix(max(dot(guess.frame[2], l), 0.0) / PI, around_mirror, guess.specular_share);
}

vec3 bsdf_sample(BsdfSampler guess, vec3 v) {
    bool is_specular = random() < guess.specular_share;
    float u = random(), turn = 2.0 * PI * random(), alpha = is_specular ? guess.alpha : 1.0;
    vec3 direction = guess.frame * safe_normalize(vec3(alpha * sqrt(u) * vec2(cos(turn), sin(turn)), sqrt(1.0 - u)));
    return is_specular ? reflect(-v, direction) : direction;
}

// The share of unpolarised light that is reflected. `ratio` is this side's index over the other's.
float fresnel(float cosine, float ratio) {
    float refracted2 = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    if (refracted2 <= 0.0) return 1.0;  // total internal reflection
    float refracted = sqrt(refracted2);
    vec2 amplitudes = vec2(ratio * cosine - refracted, cosine - ratio * refracted)
        / vec2(ratio * cosine + refracted, cosine + ratio * refracted);
    return 0.5 * dot(amplitudes, amplitudes);
}

// A smooth normal can send a ray to the wrong side of its triangle. Turning it back loses no light.
vec3 kept_on(vec3 side, vec3 direction) {
    return dot(side, direction) < 0.0 ? reflect(direction, side) : direction;
}
