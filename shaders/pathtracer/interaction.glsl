// From a ray's hit to the surface there: what the vertex and fragment shaders work out for the rasteriser.

#include "../gltf/transmission.glsl"
#include "../material/coverage.glsl"
#include "bvh.glsl"
#include "maps.glsl"
#include "../material/textures.glsl"
#include "../common/random.glsl"

uniform sampler2D attribute_table;  // for each corner: a normal, then perhaps more, in the order below
uniform sampler2D material_table;

const int NORMAL = 0;
const int COLOR = 1;
const int UVS = 2;
const int TANGENT = 3;  // zero for a mesh that has none

struct SurfaceInteraction {
    vec3 position;
    vec3 geometric_normal;  // the triangle's own. Both normals point out of a solid
    vec3 shading_normal;
    vec3 tangent;  // these two as in Surface
    vec3 clearcoat_normal;
    vec3 terminator_offset;  // from the flat triangle out to the curved surface that its normals imply
    float ray_epsilon;       // how far off the triangle a new ray must start, so as not to hit it again
    bool is_single_sided;
    Material material;
    MaterialSamples samples;
};

// One attribute at the three corners, as columns. Times the barycentric weights, it is interpolated.
mat3x4 corner_attributes(int triangle, int which) {
    int stride = 1 + 2 * HAS_COLOR_OR_UV + HAS_TANGENTS;
    int row = 3 * stride * triangle + which;
    return mat3x4(
        fetch(attribute_table, row),
        fetch(attribute_table, row + stride),
        fetch(attribute_table, row + 2 * stride));
}

// A coarse mesh with smooth normals shadows itself in jagged steps near the terminator, where light grazes
// it. So shadow rays start from the point moved onto each vertex's tangent plane, and averaged. Hanika 2021,
// "Hacking the shadow terminator".
vec3 terminator_offset(vec3 position, mat3 p, mat3 n, vec3 weights) {
    vec3 below = vec3(dot(p[0] - position, n[0]), dot(p[1] - position, n[1]), dot(p[2] - position, n[2]));
    return n * (weights * below);
}

// The vertex colours and the maps.
void apply_attributes(inout SurfaceInteraction at, int material_id, int triangle, vec3 weights, mat2x3 dp) {
    vec4 color = vec4(1.0);
    if (at.material.has_vertex_color > 0.0) color = corner_attributes(triangle, COLOR) * weights;
    mat3x4 corner_uvs = corner_attributes(triangle, UVS);
    vec4 uvs = corner_uvs * weights;
    at.samples = sample_material(material_id, uvs, color);

    vec3 n = at.shading_normal;
    vec4 tangent = HAS_TANGENTS != 0 ? corner_attributes(triangle, TANGENT) * weights : vec4(0.0);
    bool has_normal_map = HAS_NORMAL_MAP != 0 && has_map(material_id, SLOT_NORMAL);
    if (tangent.w == 0.0) {
        int slot = has_normal_map ? SLOT_NORMAL : SLOT_CLEARCOAT_NORMAL;
        vec2 uv0 = map_uv(material_id, slot, corner_uvs[0]);
        vec2 uv1 = map_uv(material_id, slot, corner_uvs[1]);
        vec2 uv2 = map_uv(material_id, slot, corner_uvs[2]);
        tangent = derived_tangent(n, dp, mat2(uv1 - uv0, uv2 - uv0));
    }
    if (has_normal_map) {
        vec3 texel = sample_map(material_id, SLOT_NORMAL, uvs).xyz;
        at.shading_normal = perturb_normal(n, tangent, texel, at.material.normal_scale);
    }
#if HAS_EXTENSIONS
    at.material.extensions = sample_extensions(material_id, uvs, at.material.extensions);
    at.tangent = anisotropy_direction(at.material.extensions, n, tangent);
    at.clearcoat_normal = clearcoat_normal(material_id, uvs, at.material.extensions, n, tangent);
#endif
}

SurfaceInteraction interaction_at(Hit hit) {
    int material_id = int(fetch(corner_table, 3 * hit.triangle).w);
    mat3 p = triangle_corners(hit.triangle);
    mat3 n = mat3(corner_attributes(hit.triangle, NORMAL));
    vec3 weights = vec3(1.0 - hit.barycentric.x - hit.barycentric.y, hit.barycentric);
    mat2x3 edges = mat2x3(p[1] - p[0], p[2] - p[0]);

    SurfaceInteraction at;
    at.material = UNPACK_MATERIAL(material_table, material_id);
    at.is_single_sided = fetch(corner_table, 3 * hit.triangle + 1).w > 0.0;
    at.position = p[0] + edges * hit.barycentric;
    at.geometric_normal =
        at.material.handedness * safe_normalize(cross(safe_normalize(edges[0]), safe_normalize(edges[1])));
    at.shading_normal = FLAT != 0 ? at.geometric_normal : safe_normalize(n * weights);
    at.terminator_offset = FLAT != 0 ? vec3(0.0) : terminator_offset(at.position, p, n, weights);
    float outward = dot(at.shading_normal, at.geometric_normal) < 0.0 ? -1.0 : 1.0;

    // A float's rounding error grows with its size, and only the error along the normal matters much.
    vec3 magnitude = max(abs(p[0]), max(abs(p[1]), abs(p[2])));
    at.ray_epsilon = 1e-7 + 4e-6 * (dot(magnitude, abs(at.geometric_normal)) + 0.1 * length(magnitude));

    at.samples = untextured(vec4(1.0));
    at.tangent = vec3(0.0);
    at.clearcoat_normal = at.shading_normal;
#if HAS_COLOR_OR_UV
    apply_attributes(at, material_id, hit.triangle, weights, edges);
#endif
    at.shading_normal *= outward;
    at.clearcoat_normal *= outward;
    return at;
}

Surface surface_of(SurfaceInteraction at) {
    return make_surface(at.position, at.shading_normal, at.material, at.samples);
}

// Where a ray that leaves on that side starts.
vec3 ray_origin(SurfaceInteraction at, vec3 side) {
    return at.position + at.ray_epsilon * side;
}

vec3 shadow_ray_origin(SurfaceInteraction at, vec3 side) {
    return ray_origin(at, side) + (dot(at.terminator_offset, side) > 0.0 ? at.terminator_offset : vec3(0.0));
}

// As intersect_scene(), with stochastic transparency: a surface stops the ray with a probability of its
// coverage.
Hit intersect_alpha_tested(Ray ray, bool any_hit) {
#if HAS_ALPHA
    Hit hit = Hit(MISS, 0.0, vec2(0.0));
    for (int layer = 0; layer < 4 * MAX_LAYERS; layer++) {
        hit = intersect_scene(ray, hit.t * 1.000002, false);  // just past the last hit
        if (hit.triangle == MISS) break;
        Surface s = surface_of(interaction_at(hit));
        // A sheet of glTF's glass bends no ray, so the light of a lamp can pass it too.
        bool lets_lamp_through = ray.facing < 0.0 && s.extensions.thickness == 0.0;
        if (random() < coverage(s, !lets_lamp_through)) break;
    }
    return hit;
#else
    return intersect_scene(ray, 0.0, any_hit);
#endif
}
