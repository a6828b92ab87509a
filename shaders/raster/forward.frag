#include "fragment.glsl"
#include "output.glsl"
#include "depth_peel.glsl"

Terms terms_here(Surface s) {
#if GOURAUD
    // The vertices knew nothing of the maps, which multiply their terms here.
    MaterialSamples t = sample_material(0, fragment_uvs(), vec4(1.0));
    return Terms(varyings.ambient * t.diffuse, varyings.diffuse * t.diffuse, varyings.specular * t.specular);
#elif !HAS_NORMALS
    return Terms(vec3(0.0), s.diffuse, vec3(0.0));
#else
    return evaluate_lights(s);
#endif
}

void main() {
    Surface s = fragment_surface();
    vec3 color = shown_color(s, terms_here(s));
#if MARK_BACK_FACES
    vec3 magenta = vec3(1.0, 0.0, 0.6) * (0.4 + 0.6 * abs(safe_normalize(varyings.normal).z));
    color = gl_FrontFacing ? color : magenta;
#endif
#if ALPHA_BLEND
    finish(color, PEEL_OVERFLOW != 0 && is_peeled() ? 0.0 : s.opacity);
#else
#if HAS_ALPHA
    if (s.opacity <= 0.0) discard;
#endif
    finish(color, 1.0);
#endif
}
