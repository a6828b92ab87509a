#include "fragment.glsl"
#include "finish.glsl"
#include "peel.glsl"

Terms terms_here(Surface s) {
#if GOURAUD
    // The vertices knew nothing of the maps, which multiply their terms here.
    Texels t = texels_at(uvs_here(), vec4(1.0));
    return Terms(corner.ambient * t.diffuse, corner.diffuse * t.diffuse, corner.specular * t.specular);
#elif UNLIT
    return Terms(vec3(0.0), s.diffuse, vec3(0.0));
#else
    return light_point(s);
#endif
}

void main() {
    Surface s = surface_here();
    vec3 color = shown_color(s, terms_here(s));
#if MARK_BACK_FACES
    vec3 magenta = vec3(1.0, 0.0, 0.6) * (0.4 + 0.6 * abs(unit(corner.normal).z));
    color = gl_FrontFacing ? color : magenta;
#endif
#if TRANSPARENT
    finish(color, LEFT_OVER != 0 && is_peeled() ? 0.0 : s.opacity);
#else
#if SEE_THROUGH
    if (s.opacity <= 0.0) discard;
#endif
    finish(color, 1.0);
#endif
}
