// An area light's highlight. It has no closed form, so the lobe is taken for a cosine lobe that has been
// squeezed to the same width. Stretching space undoes the squeeze, and then Lambert's formula gives the part
// of the lobe that the light covers. Heitz et al. 2016, "Real-time polygonal-light shading with linearly
// transformed cosines", without their fitted tables.

#include "lights.glsl"
#include "sampling.glsl"

// The lobe's integral over the light, for a peak of 1 along the mirror direction. `width` is in radians.
float covered_lobe(mat4x3 corners, vec3 n, vec3 v, float width) {
    mat3 frame = tangent_frame(reflect(-v, n), n);
    // A lobe about the half vector is narrower across the plane of incidence.
    vec2 widths = width * vec2(REFLECTION_PHONG != 0 ? 1.0 : max(dot(n, v), width), 1.0);
    mat3 stretch = transpose(mat3(frame[0] / widths.x, frame[1] / widths.y, frame[2]));
    return widths.x * widths.y * vector_form_factor(stretch * corners, vec3(0.0, 0.0, 1.0)).z;
}

// In place of `as_point`, the specular lobe toward l. That is still the better guess for a light that looks
// much smaller than the lobe.
vec3 area_highlight(Surface s, LightSample light, vec3 v, vec3 as_point) {
    vec3 coat = vec3(0.0);
#if HAS_CLEARCOAT && SUPPORTS_EXTENSIONS
    float coat_width = min(2.0 * clearcoat_lobe(s).alpha.x, 1.0);
    float covered = covered_lobe(light.corners, s.clearcoat_normal, v, coat_width);
    coat = vec3(clearcoat_fresnel(s, v) * covered / (coat_width * coat_width));
    s.extensions.clearcoat = 0.0;
    as_point = evaluate_reflection(s, light.l, v).specular;
#endif
    float width = min((REFLECTION_PHONG != 0 ? 1.0 : 2.0) * highlight_lobe(s).alpha.y, 1.0);
    vec3 peak = evaluate_reflection(s, reflect(-v, s.normal), v).specular;
    vec3 spread = peak * covered_lobe(light.corners, s.normal, v, width);
    float att = max(light.att, 1e-9);
    return coat / att + mix(as_point, spread / att, att / (att + 0.25 * width * width));
}
