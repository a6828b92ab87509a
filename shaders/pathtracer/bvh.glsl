// Ray traversal of a bounding volume hierarchy (BVH): a binary tree of boxes, in which a ray that misses a
// box skips every triangle below it. viewer/geometry/bvh.py builds it.
//
// The tree is complete, so node i has the children 2i and 2i + 1 and needs no pointers. The root is node 1.
// Triangles of very different sizes are in separate trees.

#include "../common/math.glsl"
#include "tables.glsl"

uniform sampler2D node_table;    // for each inner node, three rows: the two children's boxes
uniform ivec4 trees[MAX_TREES];  // the first node, the depth, the first triangle, and the triangles in a leaf
uniform int tree_count;

// For each triangle, a row for each corner's position. Their three w's are the material's id; 1 if the
// triangle is single-sided, or else 0; and a factor on t, just under 1 for a decal, so that it wins a tie
// with its base.
uniform sampler2D corner_table;

const int MISS = -1;
const float MAX_T = 0.1 * HUGE;  // the length of a ray that has no end

struct Ray {
    vec3 origin;
    vec3 direction;
    float t_max;
    float facing;  // 1 hits single-sided triangles from the front, and -1 from behind
};

struct Hit {
    int triangle;      // or MISS
    float t;           // the distance along the ray
    vec2 barycentric;  // the weights of the second and third corner
};

mat3 triangle_corners(int triangle) {
    int row = 3 * triangle;
    return mat3(
        fetch(corner_table, row).xyz, fetch(corner_table, row + 1).xyz, fetch(corner_table, row + 2).xyz);
}

// The slab test (Kay and Kajiya 1986): a ray is in a box where it is between all three pairs of planes at
// once. Gives the t at which it enters, or HUGE for a miss. The factor covers rounding (Ize 2013).
float intersect_aabb(vec3 low, vec3 high, vec3 origin, vec3 inv_direction, float t_max) {
    vec3 t_low = (low - origin) * inv_direction;
    vec3 t_high = (high - origin) * inv_direction;
    vec3 t_near = min(t_low, t_high);
    vec3 t_far = max(t_low, t_high);
    float t_enter = max(max(t_near.x, t_near.y), max(t_near.z, 0.0));
    float t_exit = min(min(t_far.x, t_far.y), min(t_far.z, t_max));
    return t_enter <= 1.000001 * t_exit ? t_enter : HUGE;
}

// Moeller and Trumbore 1997: solve origin + t * direction = a + u * ab + v * ac by Cramer's rule.
// The edges are a little generous, so that no ray slips between two triangles.
void intersect_triangle(int triangle, Ray ray, float t_min, inout Hit nearest) {
    vec4 a = fetch(corner_table, 3 * triangle);
    vec4 b = fetch(corner_table, 3 * triangle + 1);
    vec4 c = fetch(corner_table, 3 * triangle + 2);
    vec3 ab = b.xyz - a.xyz;
    vec3 ac = c.xyz - a.xyz;
    vec3 offset = ray.origin - a.xyz;
    vec3 normal = cross(ab, ac);
    vec3 q = cross(offset, ray.direction);
    float det = -dot(ray.direction, normal);  // positive if the ray meets the front
    vec3 uvt = vec3(dot(q, ac), -dot(q, ab), dot(offset, normal)) / det;
    bool is_inside = det != 0.0 && min(uvt.x, uvt.y) >= -1e-4 && uvt.x + uvt.y <= 1.0001;
    bool is_culled = det * ray.facing * b.w < 0.0;
    float t = uvt.z * c.w;
    if (is_inside && !is_culled && t > t_min && t < nearest.t) nearest = Hit(triangle, t, uvt.xy);
}

// Stackless traversal. In place of a stack, the bit trail has a 1 for each level above at which the sibling
// is still to be visited. This climbs to the lowest of them and crosses over. Node 0 means that none is left.
void backtrack(inout int node, inout int trail) {
    int lowest_bit = trail & -trail;
    // Its log2, read from a float's exponent, since GLSL 3.30 has no findLSB().
    int levels = max((floatBitsToInt(float(lowest_bit)) >> 23) - 127, 0);
    node = trail == 0 ? 0 : (node >> levels) ^ 1;
    trail = (trail >> levels) ^ 1;
}

// One step down: into the nearer child that the ray hits, or back up if it hits neither.
void descend(int first_node, vec3 origin, vec3 inv_direction, float t_max, inout int node, inout int trail) {
    int row = 3 * (first_node + node);
    vec4 a = fetch(node_table, row);
    vec4 b = fetch(node_table, row + 1);
    vec4 c = fetch(node_table, row + 2);
    float t_left = intersect_aabb(a.xyz, vec3(a.w, b.xy), origin, inv_direction, t_max);
    float t_right = intersect_aabb(vec3(b.zw, c.x), c.yzw, origin, inv_direction, t_max);
    if (min(t_left, t_right) < HUGE) {
        trail = trail << 1 | int(max(t_left, t_right) < HUGE);
        node = 2 * node + int(t_right < t_left);
    } else {
        backtrack(node, trail);
    }
}

// The nearest triangle from t_min on. With `any_hit`, as for a shadow ray, the first that is found.
Hit intersect_scene(Ray ray, float t_min, bool any_hit) {
    Hit hit = Hit(MISS, ray.t_max, vec2(0.0));
    vec3 inv_direction = 1.0 / mix(ray.direction, vec3(1e-20), lessThan(abs(ray.direction), vec3(1e-20)));
    for (int i = 0; i < tree_count; i++) {
        ivec4 tree = trees[i];
        int first_leaf = 1 << tree.y;
        int leaf_size = tree.w;
        int node = 1;
        int trail = 0;
        while (node > 0 && !(any_hit && hit.triangle != MISS)) {
            while (node > 0 && node < first_leaf) {
                descend(tree.x, ray.origin, inv_direction, hit.t, node, trail);
            }
            if (node > 0) {
                int first = tree.z + (node - first_leaf) * leaf_size;
                for (int k = 0; k < leaf_size; k++) intersect_triangle(first + k, ray, t_min, hit);
                backtrack(node, trail);
            }
        }
    }
    return hit;
}
