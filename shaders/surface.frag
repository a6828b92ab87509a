#include "fragment.glsl"
#include "finish.glsl"

uniform sampler2D peeled_depths;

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
    // Only what is in front of the layers already drawn, by more than a 24-bit depth's rounding.
    if (gl_FragCoord.z > texelFetch(peeled_depths, ivec2(gl_FragCoord.xy), 0).r - 2e-7) discard;
#endif
#if SEE_THROUGH
    if (s.opacity <= 0.0) discard;
#endif
    finish(color, TRANSPARENT != 0 ? s.opacity : 1.0);
}
