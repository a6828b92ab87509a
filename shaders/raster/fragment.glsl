// From the interpolated varyings to the Surface at this fragment. Each mesh's fragment shader starts here.

#include "../common/random.glsl"
#include "../common/view.glsl"
#include "../gltf/transmission.glsl"
#include "../material/coverage.glsl"
#include "maps.glsl"
#include "../material/textures.glsl"

#define VARYING(interpolation, type, name) interpolation in type name;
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

// The mesh's own first set, with v running up the image; or zeros.
vec2 fragment_own_uv() {
    return HAS_OWN_UV != 0 ? vec2(fragment_uvs().x, 1.0 - fragment_uvs().y) : vec2(0.0);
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

// The mesh's own, or else one derived from the texture coordinates, or else zero.
vec4 fragment_tangent() {
#if HAS_TANGENTS
    return varyings.tangent;
#elif HAS_UV
    vec2 uv = map_uv(HAS_NORMAL_MAP != 0 ? SLOT_NORMAL : SLOT_CLEARCOAT_NORMAL, varyings.uvs);
    mat2x3 dp = mat2x3(dFdx(varyings.position), dFdy(varyings.position));
    return derived_tangent(safe_normalize(varyings.normal), dp, mat2(dFdx(uv), dFdy(uv)));
#else
    return vec4(0.0);
#endif
}

// -1 where the normal must be turned over to point out of the side that is seen.
float normal_sign() {
    return SIDES_BOTH != 0 && dot(safe_normalize(varyings.normal), visible_side()) < 0.0 ? -1.0 : 1.0;
}

// N: interpolated and renormalised (Phong 1975), bent by the normal map, and turned to the visible side.
vec3 shading_normal() {
    vec3 n = safe_normalize(varyings.normal);
#if HAS_NORMAL_MAP
    vec3 texel = sample_map(0, SLOT_NORMAL, varyings.uvs).xyz;
    n = perturb_normal(n, fragment_tangent(), texel, material.normal_scale);
#endif
    return normal_sign() * n;
}

// The mean, by the barycentric weights, of how far the point lies below each corner's tangent plane.
float fragment_bulge() {
#if NEEDS_BULGE && !(FLAT || POINTS || LINES)
    return max(normal_sign() * (varyings.tangent_plane - dot(varyings.normal, varyings.position)), 0.0);
#else
    return 0.0;
#endif
}

#if HAS_ALPHA_MAP
// The alpha of a cut-out. A mipmap would average a thin wire with the gaps beside it, fall below the cutoff,
// and make a distant fence vanish. One sample of the full image keeps the coverage on average. Where the
// detail is finer than a pixel, it is taken at a random place in the pixel, which turns moire into noise.
float cutout_alpha() {
    vec2 uv = map_uv(SLOT_ALPHA, varyings.uvs);
    vec2 size = vec2(textureSize(maps[SLOT_ALPHA], 0));
    float texels_per_pixel = max(length(dFdx(uv) * size), length(dFdy(uv) * size));
    float edge = fwidth(texture(maps[SLOT_ALPHA], uv).a);  // large at an edge that the pixels resolve
    float spread = clamp(texels_per_pixel - 1.0, 0.0, 1.0) * clamp(1.0 - 4.0 * edge, 0.0, 1.0);
    seed_random(uvec3(ivec2(floor(uv * size)), 0));
    vec2 jitter = spread * (vec2(random(), random()) - 0.5);
    return textureLod(maps[SLOT_ALPHA], uv + jitter.x * dFdx(uv) + jitter.y * dFdy(uv), 0.0).a;
}
#endif

MaterialSamples fragment_samples() {
    MaterialSamples samples = sample_material(0, fragment_uvs(), fragment_vertex_color());
#if HAS_ALPHA_MAP && ALPHA_CUTOUT
    samples.alpha = fragment_vertex_color().a * cutout_alpha();
#endif
    return samples;
}

// A colour map's coordinate, which runs from 0 to 1 over its range; and 0 where there is no value, else 1.
vec2 fragment_value() {
    vec2 coordinates = map_uv(SLOT_DIFFUSE, fragment_uvs());
    return vec2(uv_transforms[0].uv_set > 0.5 ? fragment_uvs().z : fragment_uvs().x, coordinates.y < 0.5);
}

Surface fragment_surface() {
    Surface s = make_surface(varyings.position, shading_normal(), material, fragment_samples());
    s.bulge = fragment_bulge();
#if HAS_EXTENSIONS
    vec3 n = safe_normalize(varyings.normal);
    s.extensions = sample_extensions(0, fragment_uvs(), s.extensions);
    s.tangent = anisotropy_direction(s.extensions, n, fragment_tangent());
    s.clearcoat_normal = clearcoat_normal(0, fragment_uvs(), s.extensions, n, fragment_tangent());
    s.clearcoat_normal *= normal_sign();
#endif
    return s;
}

// OpenGL draws a point as a square. A disc of two pixels or less has no corners to spare.
bool is_outside_disc() {
#if DISCS
    return material.point_size > 2.0 && length(gl_PointCoord - 0.5) > 0.5;
#else
    return false;
#endif
}

float fragment_coverage() {
    if (is_outside_disc()) return 0.0;
    return HAS_ALPHA != 0 ? coverage(fragment_surface(), false) : 1.0;
}

// The alpha test, for cut-outs such as leaves. An opaque surface's shader has no `discard` at all, which lets
// the GPU test its depth before running it.
void discard_uncovered() {
#if HAS_ALPHA || DISCS
    if (fragment_coverage() <= 0.0) discard;
#endif
}
