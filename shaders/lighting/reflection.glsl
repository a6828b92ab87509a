// How a surface sends light from l on toward v.

// The diffuse and the specular part, as columns.
#define Lobes mat2x3

// Phong 1975.
float specular_phong(vec3 n, vec3 l, vec3 v, float shininess) {
    return cosine_lobe(one_minus_cos(reflect(-l, n), v), shininess);
}

// Blinn 1977.
float specular_blinn(vec3 n, vec3 l, vec3 v, float shininess) {
    return cosine_lobe(one_minus_cos(n, safe_normalize(l + v)), shininess);
}

float specular_lambert(vec3 n, vec3 l, vec3 v, float shininess) {
    return 0.0;
}

// NaN is handled differently by each GPU, so it becomes a value that no light can outweigh. Python looks for
// that in the result, warns, and leaves black: see viewer/gpu/brdfs.py.
const float NOT_FINITE = -1e20;
bool brdf_has_failed = false;

bool is_finite(vec3 v) {
    const uint EXPONENT = 0x7F800000u;  // compilers may assume that isnan() is false, so test the bits
    return all(notEqual(floatBitsToUint(v) & EXPONENT, uvec3(EXPONENT)));
}

#if HAS_BRDF
Lobes evaluate_brdf(Surface s, vec3 l, vec3 v);  // the BRDF's file comes at the end of the shader

Lobes lobes_of(Lobes f) { return f; }
Lobes lobes_of(vec3 f) { return Lobes(vec3(0.0), f); }

// The pi makes f = kd / pi equal to Lambert's term.
Lobes lit_side(Surface s, vec3 l, vec3 v) {
    mat3 frame = tangent_frame(s.normal, view.up);
    // A smooth normal can face away from the eye near a silhouette.
    vec3 least = vec3(-1.0, -1.0, 1e-4);
    Lobes f = evaluate_brdf(s, max(l * frame, least), max(v * frame, least));
    if (is_finite(f[0] + f[1])) return PI * dot(s.normal, l) * f;
    brdf_has_failed = true;
    return Lobes(vec3(NOT_FINITE), vec3(NOT_FINITE));
}
#else
Lobes lit_side(Surface s, vec3 l, vec3 v) {
    return Lobes(s.diffuse * dot(s.normal, l), s.specular * (REFLECTION_PHONG != 0 ? specular_phong(s.normal, l, v, s.shininess) : REFLECTION_BLINN != 0 ? specular_blinn(s.normal, l, v, s.shininess) : 0.0));
}
#endif

// Nothing on the unlit side, where R.V and N.H can still be positive.
Lobes evaluate_reflection(Surface s, vec3 l, vec3 v) {
    return dot(s.normal, l) > 0.0 ? lit_side(s, l, v) : Lobes(0.0);
}
