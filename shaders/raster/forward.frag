// Forward shading: each fragment of each triangle is lit as it is drawn.

#include "../lighting/eye_dome.glsl"
#include "fragment.glsl"
#include "gouraud.glsl"
#include "depth_peel.glsl"
#include "output.glsl"

Terms fragment_terms(Surface s) {
#if GOURAUD
    Terms interpolated = Terms(varyings.ambient, varyings.diffuse, varyings.specular);
    return apply_maps(interpolated, sample_material(0, fragment_uvs(), vec4(1.0)));
#elif HAS_NORMALS
    return evaluate_lights(s);  // Phong shading: the equation runs at every pixel
#else
    // With no normal, a line or a point shows its own colour.
    return Terms(vec3(0.0), s.diffuse * eye_dome(s.position, gl_FragCoord.xy), vec3(0.0));
#endif
}

void main() {
#if DISCS
    if (is_outside_disc()) discard;
#endif
    Surface s = fragment_surface();
#if SHOW_NORMALS || SHOW_ALBEDO || SHOW_ROUGHNESS || SHOW_METALLIC || SHOW_UV
    vec3 radiance = property_color(s, fragment_own_uv());
#else
    vec3 radiance = shown_radiance(s, fragment_terms(s));
#endif
#if MARK_BACK_FACES
    vec3 magenta = vec3(1.0, 0.0, 0.6) * (0.4 + 0.6 * abs(safe_normalize(varyings.normal).z));
    radiance = gl_FrontFacing ? radiance : magenta;
#endif
#if HAS_TRANSMISSION && SUPPORTS_EXTENSIONS && !PEEL_OVERFLOW
    vec4 through = transmitted_light(s, material.ior, s.extensions.thickness * varyings.scale);
    pixel = coverage(s, true) * vec4(radiance + through.rgb, through.a);
#elif ALPHA_BLEND
    if (PEEL_OVERFLOW != 0 && (is_peeled() || coverage(s, false) <= 0.0)) discard;
    write_pixel(radiance, coverage(s, false));
#else
    discard_uncovered();
    write_pixel(radiance, 1.0);
#endif
#if ALPHA_BLEND && !PEEL_OVERFLOW
    // On the near plane, a fragment has the depth that means "no layer here", and would be lit in each round.
    if (gl_FragCoord.z < 6e-8) pixel = vec4(0.0);
#endif
}
