// Rays through the trees of viewer/scene/hierarchy.py.

uniform sampler2D nodes, corners;
uniform ivec4 trees[MAX_TREES];  // first node, depth, first triangle, triangles in a leaf
uniform int tree_count, row_bits;

vec4 fetch(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & ((1 << row_bits) - 1), index >> row_bits), 0);
}

struct Hit {
    int triangle;  // -1 for a miss
    float distance;
    vec2 weights;  // of the second and third corner
};

// Where a ray enters a box, or 1e30. The factor covers rounding (Ize 2013).
float entry(vec3 low, vec3 high, vec3 origin, vec3 inverse, float reach) {
    vec3 a = (low - origin) * inverse, b = (high - origin) * inverse, near = min(a, b), far = max(a, b);
    float enter = max(max(near.x, near.y), max(near.z, 0.0));
    return enter <= 1.000001 * min(min(far.x, far.y), min(far.z, reach)) ? enter : 1e30;
}

// Moeller and Trumbore 1997, a little generous at the edges so that no ray slips between two triangles.
void meet(int triangle, vec3 origin, vec3 direction, float start, inout Hit hit) {
    vec3 a = fetch(corners, 3 * triangle).xyz, offset = origin - a;
    vec3 ab = fetch(corners, 3 * triangle + 1).xyz - a, ac = fetch(corners, 3 * triangle + 2).xyz - a;
    vec3 normal = cross(ab, ac), swept = cross(offset, direction);
    float facing = -dot(direction, normal);
    vec3 found = vec3(dot(swept, ac), -dot(swept, ab), dot(offset, normal)) / facing;
    bool inside = facing != 0.0 && min(found.x, found.y) >= -1e-4 && found.x + found.y <= 1.0001;
    if (inside && found.z > start && found.z < hit.distance) hit = Hit(triangle, found.z, found.xy);
}

// The trail has a bit for each level where the sibling is still to visit. Node 0 is the end.
void backtrack(inout int node, inout int trail) {
    int levels = max((floatBitsToInt(float(trail & -trail)) >> 23) - 127, 0);
    node = trail == 0 ? 0 : (node >> levels) ^ 1;
    trail = (trail >> levels) ^ 1;
}

// The nearest triangle from `start` to `reach`, or if `any_will_do` the first that is found.
Hit intersect(vec3 origin, vec3 direction, float start, float reach, bool any_will_do) {
    Hit hit = Hit(-1, reach, vec2(0.0));
    vec3 inverse = 1.0 / mix(direction, vec3(1e-20), lessThan(abs(direction), vec3(1e-20)));
    for (int i = 0; i < tree_count; i++) {
        ivec4 tree = trees[i];
        int node = 1, trail = 0, first_leaf = 1 << tree.y;
        while (node > 0 && !(any_will_do && hit.triangle >= 0)) {
            while (node > 0 && node < first_leaf) {
                int row = 3 * (tree.x + node);
                vec4 a = fetch(nodes, row), b = fetch(nodes, row + 1), c = fetch(nodes, row + 2);
                float left = entry(a.xyz, vec3(a.w, b.xy), origin, inverse, hit.distance);
                float right = entry(vec3(b.zw, c.x), c.yzw, origin, inverse, hit.distance);
                if (min(left, right) < 1e30) {
                    trail = trail << 1 | int(max(left, right) < 1e30);
                    node = 2 * node + int(right < left);
                } else {
                    backtrack(node, trail);
                }
            }
            if (node > 0) {
                int first = tree.z + (node - first_leaf) * tree.w;
                for (int k = 0; k < tree.w; k++) meet(first + k, origin, direction, start, hit);
                backtrack(node, trail);
            }
        }
    }
    return hit;
}
