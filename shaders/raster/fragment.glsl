// From the interpolated varyings to the Surface at this fragment. Each mesh's fragment shader starts here.

#include "../common/view.glsl"
#include "../material/normal_map.glsl"
#include "maps.glsl"
#include "../material/textures.glsl"

#define IN_OUT in
in Varyings {
    #include "varyings.glsl"
} varyings;

vec4 fragment_vertex_color() {
#if HAS_VERTEX_COLOR
    return varyings.color;
#else
    return vec4(1.0);
#endif
}

vec4 fragment_uvs() {
#if HAS_UV
    return varyings.uvs;
#else
    return vec4(0.0);
#endif
}

// A vector that points out of the side of the triangle that the eye sees. Not of unit length.
vec3 visible_side() {
#if POINTS || FLAT
    return toward_eye(varyings.position);
#else
    // The steps to the neighbouring pixels span the triangle's plane. y runs down the picture.
    return cross(dFdy(varyings.position), dFdx(varyings.position));
#endif
}

// N: interpolated and renormalised (Phong 1975), bent by the normal map, and turned to the visible side.
vec3 shading_normal() {
    vec3 n = safe_normalize(varyings.normal);
    float side = SIDES_BOTH != 0 && dot(n, visible_side()) < 0.0 ? -1.0 : 1.0;
#if HAS_NORMAL_MAP
    vec2 uv = map_uv(SLOT_NORMAL, varyings.uvs);
    mat2x3 dp = mat2x3(dFdx(varyings.position), dFdy(varyings.position));
    vec3 texel = sample_map(0, SLOT_NORMAL, varyings.uvs).xyz;
    n = perturb_normal(n, texel, material.normal_scale, dp, mat2(dFdx(uv), dFdy(uv)));
#endif
    return side * n;
}

MaterialSamples fragment_samples() {
    return sample_material(0, fragment_uvs(), fragment_vertex_color());
}

Surface fragment_surface() {
    return make_surface(varyings.position, shading_normal(), material, fragment_samples());
}

float fragment_opacity() {
    return HAS_ALPHA != 0 ? fragment_surface().opacity : 1.0;
}
