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
    float size = att / (0.25 * width * width);  // of the light, over that of the lobe
    // Under a far larger light the point's share must vanish, or it would add a hot spot.
    float as_point_share = (1.0 - smoothstep(2.0, 8.0, size)) / (1.0 + size);
    return coat / att + mix(spread / att, as_point, as_point_share);
}

// Where the ray along l meets the light's plane: its two coordinates there, from 0 to 1, and its distance.
vec3 meet_lamp(mat4x3 corners, vec3 l) {
    return inverse(mat3(corners[0] - corners[1], corners[0] - corners[3], l)) * corners[0];
}

// A refined picture samples the integral itself. Points of the light serve a wide lobe, and directions of the
// lobe a large light; multiple importance sampling (Veach and Guibas 1995) weighs the two.
Lobes sampled_area_lobes(Surface s, LightSample light, vec3 v) {
    mat2x3 sides = mat2x3(light.corners[1] - light.corners[0], light.corners[3] - light.corners[0]);
    vec3 area = cross(sides[0], sides[1]);
    Highlights lobes = highlights_of(s);
    vec3 diffuse = vec3(0.0);
    float irradiance = TINY;
    vec3 specular = vec3(0.0);
    for (int i = 0; i < lamp_points.size + lobe_sample_count(); i++) {
        bool is_on_lamp = i < lamp_points.size;
        vec3 to_point = light.corners[0] + sides * point_of(lamp_points, i);
        vec3 l = is_on_lamp ? safe_normalize(to_point) : sample_lobes(lobes, v, i - lamp_points.size);
        vec3 hit = meet_lamp(light.corners, l);
        bool hits = is_on_lamp || (hit.z > 0.0 && hit.xy == clamp(hit.xy, 0.0, 1.0));
        float density = float(lamp_points.size) * hit.z * hit.z / max(abs(dot(area, l)), TINY);
        Lobes reflected = evaluate_reflection(s, l, v);
        if (hits && density > 0.0) specular += reflected.specular / (density + lobe_density(lobes, l, v));
        if (is_on_lamp && density > 0.0) {
            diffuse += reflected.diffuse / density;
            irradiance += max(dot(s.normal, l), 0.0) / density;
        }
    }
    // Lambert's formula has the exact irradiance, so the samples give only the diffuse lobe's mean.
    diffuse *= max(dot(s.normal, light.l), 0.0) / irradiance;
    return Lobes(diffuse, specular / (PI * max(light.att, 1e-9)));
}
