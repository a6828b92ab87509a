// Reflection models: how much of the light from direction l a surface sends toward v.

#include "../common/view.glsl"
#include "../gltf/gltf_brdf.glsl"
#include "../material/material.glsl"

struct Lobes {
    vec3 diffuse;
    vec3 specular;
};

bool brdf_has_failed = false;  // see NOT_FINITE below

#if !HAS_BRDF

// spec: the highlight, which is 1 at its peak. Lambert's model has none.
float specular_lobe(vec3 n, vec3 l, vec3 v, float shininess) {
#if REFLECTION_PHONG
    // max(R.V, 0)^n, where R is L mirrored about N.
    // Phong 1975, "Illumination for computer generated pictures".
    return cosine_lobe(one_minus_cos(reflect(-l, n), v), shininess);
#elif REFLECTION_BLINN
    // max(N.H, 0)^n, where the half vector H is the normal that would mirror L into V.
    // Blinn 1977, "Models of light reflection for computer synthesized pictures".
    return cosine_lobe(one_minus_cos(n, safe_normalize(l + v)), shininess);
#else
    return 0.0;
#endif
}

// kd N.L is Lambert's cosine law: light that arrives at a slant is spread over more of the surface.
Lobes reflect_lit_side(Surface s, vec3 l, vec3 v) {
    return Lobes(s.diffuse * dot(s.normal, l), s.specular * specular_lobe(s.normal, l, v, s.shininess));
}

#else

// A bidirectional reflectance distribution function (BRDF) f, from brdf/ or from a user's file, which is
// pasted at the end of the shader. Its l and v are in tangent space, where z is the normal.
Lobes evaluate_brdf(Surface s, vec3 l, vec3 v);
#if HAS_MEASURED_TABLE
#include "measured.glsl"
#endif

// Each GPU treats NaN in its own way, so a BRDF's NaN becomes a value that no light can outweigh.
// Python looks for that in the picture, warns, and leaves those pixels black.
const vec3 NOT_FINITE = vec3(-1e20);

Lobes checked(Lobes f, float weight) {
    if (is_finite(f.diffuse + f.specular)) return Lobes(weight * f.diffuse, weight * f.specular);
    brdf_has_failed = true;
    return Lobes(NOT_FINITE, NOT_FINITE);
}

// pi f N.L. The pi makes a matte surface's f = kd / pi exactly as bright as Lambert's term above.
Lobes reflect_lit_side(Surface s, vec3 l, vec3 v) {
#if HAS_EXTENSIONS && SUPPORTS_EXTENSIONS
    mat2x3 extended = gltf_brdf(s, l, v);
    Lobes f = Lobes(extended[0], extended[1]);
#else
    Lobes f = evaluate_brdf(s, in_frame(l, surface_frame(s)), in_frame(v, surface_frame(s)));
#endif
    return checked(f, s.is_unlit ? 0.0 : PI * dot(s.normal, l));
}

// A user's shade(n, l, v) takes the BRDF's place. It works in world space, and gives the whole colour, which
// counts as the diffuse term.
Lobes evaluate_shade(Surface s, vec3 l, vec3 v) {
    s.normal = view.to_world * s.normal;
    vec3 color = evaluate_brdf(s, view.to_world * l, view.to_world * v).specular;
    return checked(Lobes(color, vec3(0.0)), s.is_unlit ? 0.0 : 1.0);
}

#endif

// The side that faces away from the light gets nothing, although R.V and N.H can still be positive there.
Lobes evaluate_reflection(Surface s, vec3 l, vec3 v) {
#if HAS_SHADE
    return evaluate_shade(s, l, v);  // it decides for itself
#else
    if (dot(s.normal, l) > 0.0) return reflect_lit_side(s, l, v);
    return Lobes(vec3(0.0), vec3(0.0));
#endif
}
