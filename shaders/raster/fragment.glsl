// What every fragment shader of a mesh knows of its surface.

#include "../lighting/lighting.glsl"
#include "../material/textures.glsl"

#define IN_OUT in
in Varyings {
#include "varyings.glsl"
} corner;

vec4 vertex_color() {
#if HAS_VERTEX_COLOR
    return corner.color;
#else
    return vec4(1.0);
#endif
}

vec4 uvs_here() {
#if HAS_UV
    return corner.uvs;
#else
    return vec4(0.0);
#endif
}

// A normal of the surface's own plane, on the side that the eye is on. Not of unit length.
vec3 eye_side() {
#if POINTS || FLAT
    return toward_eye(corner.position);
#else
    return cross(dFdy(corner.position), dFdx(corner.position));  // y runs down the picture
#endif
}

vec3 shading_normal() {
    vec3 n = safe_normalize(corner.normal);
    float side = SIDES_BOTH != 0 && dot(n, eye_side()) < 0.0 ? -1.0 : 1.0;
#if NORMAL_MAP
    vec2 uv = map_uv(3, corner.uvs);
    mat2x3 steps = mat2x3(dFdx(corner.position), dFdy(corner.position));
    n = perturb_normal(n, texture(normal_map, uv).xyz, material.normal_scale, steps, mat2(dFdx(uv), dFdy(uv)));
#endif
    return side * n;
}

MaterialSamples texels_here() {
    return texels_at(uvs_here(), vertex_color());
}

Surface surface_here() {
    return make_surface(corner.position, shading_normal(), material, texels_here());
}

float opacity_here() {
    return HAS_ALPHA != 0 ? surface_here().opacity : 1.0;
}
