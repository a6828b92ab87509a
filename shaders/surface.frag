#include "lighting.glsl"

#define PASS in
in Corner {
#include "corner.glsl"
} corner;

#include "maps.glsl"

layout(location = 0) out vec4 radiance;

// A normal of the surface's own plane, on the side that the eye is on. Not of unit length.
vec3 eye_side() {
#if POINTS || FLAT
    return toward_eye(corner.position);
#else
    return cross(dFdy(corner.position), dFdx(corner.position));  // y runs down the picture
#endif
}

vec3 shading_normal() {
    vec3 n = unit(corner.normal);
    float side = SIDES_BOTH != 0 && dot(n, eye_side()) < 0.0 ? -1.0 : 1.0;
#if NORMAL_MAP
    n = bumped(n);
#endif
    return side * n;
}

vec4 vertex_color() {
#if COLORED
    return corner.color;
#else
    return vec4(1.0);
#endif
}

Terms terms_here() {
#if GOURAUD
    return Terms(corner.ambient, corner.diffuse, corner.specular);
#elif UNLIT
    return Terms(vec3(0.0), material.diffuse * vertex_color().rgb, vec3(0.0));
#else
    return light_point(corner.position, shading_normal(), vertex_color().rgb);
#endif
}

void main() {
    Terms terms = terms_here();
    // The terms are linear in their coefficients, so maps can multiply them afterwards, in any shading.
    vec3 color = material.emission * emission_texel()
        + (terms[0] + terms[1]) * diffuse_texel()
        + terms[2] * specular_texel();
#if DEPTH_CUE
    color = depth_cued(color, -corner.position.z);
#endif
#if MARK_BACK_FACES
    vec3 magenta = vec3(1.0, 0.0, 0.6) * (0.4 + 0.6 * abs(unit(corner.normal).z));
    color = gl_FrontFacing ? color : magenta;
#endif
#if ALPHA_MASK
    if (alpha_texel() * vertex_color().a < material.alpha_cutoff) discard;
#endif
    radiance = vec4(min(color, 3e38), 1.0);
}
