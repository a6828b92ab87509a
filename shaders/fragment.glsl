// What every fragment shader of a mesh knows of its surface.

#include "lighting.glsl"

#define PASS in
in Corner {
#include "corner.glsl"
} corner;

#include "maps.glsl"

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

void cut_by_alpha_mask() {
#if ALPHA_MASK
    if (alpha_texel() * vertex_color().a < material.alpha_cutoff) discard;
#endif
}
