// The surface at a hit, from the tables of viewer/gpu/trace_tables.py. Vectors have the world's axes.

uniform sampler2D vertices, materials, bitmaps;

const int UV_ROWS = 12, MAP_ROWS = 26, COLORED_ROW = 40, MATERIAL_ROWS = 41;

struct SurfaceInteraction {
    vec3 position, plane, normal;  // both directions point out of a solid
    vec3 bulge;                    // from the triangle out to the curved surface that it stands for
    float clearance;               // how far off the triangle a ray must start
    bool is_closed;                // glass with an inside, and not just a sheet
    Material material;
    MaterialSamples texels;
};

Material material_at(int row) {
    vec4 switches = fetch(materials, row + 6);
    mat4 parameters = mat4(
        fetch(materials, row + 7), fetch(materials, row + 8), fetch(materials, row + 9), fetch(materials, row + 10));
    return Material(
        fetch(materials, row), fetch(materials, row + 1), fetch(materials, row + 2), fetch(materials, row + 3),
        fetch(materials, row + 4), fetch(materials, row + 5), switches.x, switches.y, switches.z, switches.w,
        parameters, fetch(materials, row + 11));
}

vec2 uv_of(int row, int slot, vec4 uvs) {
    return mapped(uvs, fetch(materials, row + UV_ROWS + 2 * slot), fetch(materials, row + UV_ROWS + 2 * slot + 1));
}

// Bilinear. The many paths through a pixel do the work of mipmaps.
vec4 texel_of(int row, int slot, vec4 uvs, bool is_srgb) {
    vec4 bitmap = fetch(materials, row + MAP_ROWS + 2 * slot), style = fetch(materials, row + MAP_ROWS + 2 * slot + 1);
    if (bitmap.z == 0.0) return slot == 3 ? vec4(0.5, 0.5, 1.0, 1.0) : vec4(1.0);
    vec2 size = bitmap.zw, period = size * max(style.xy, 1.0);
    vec2 place = uv_of(row, slot, uvs) * period - 0.5, share = style.z > 0.0 ? fract(place) : step(0.5, fract(place));
    vec4 sum = vec4(0.0);
    for (int i = 0; i < 4; i++) {
        vec2 step = vec2(i & 1, i >> 1), at = floor(place) + step + 0.5, wrapped = mod(at, period);
        ivec2 cell = ivec2(clamp(mix(min(wrapped, 2.0 * size - wrapped), at, equal(style.xy, vec2(1.0))), vec2(0.0), size - 0.5));
        vec4 texel = fetch(bitmaps, int(bitmap.x) * 4096 + int(bitmap.y) + cell.y * int(size.x) + cell.x);
        vec2 weight = mix(1.0 - share, share, step);
        sum += weight.x * weight.y * vec4(is_srgb ? from_srgb(texel.rgb) : texel.rgb, texel.a);
    }
    return sum;
}

mat3x4 corner_values(int triangle, int kind) {
    int depth = HAS_COLOR_OR_UV != 0 ? 3 : 1, first = 3 * depth * triangle + kind;
    return mat3x4(fetch(vertices, first), fetch(vertices, first + depth), fetch(vertices, first + 2 * depth));
}

SurfaceInteraction interaction_at(Hit hit) {
    int first = 3 * hit.triangle, row = MATERIAL_ROWS * int(fetch(corners, first).w);
    mat3 p = mat3(fetch(corners, first).xyz, fetch(corners, first + 1).xyz, fetch(corners, first + 2).xyz);
    mat3 n = mat3(corner_values(hit.triangle, 0));
    vec3 weights = vec3(1.0 - hit.weights.x - hit.weights.y, hit.weights);
    mat2x3 edges = mat2x3(p[1] - p[0], p[2] - p[0]);

    SurfaceInteraction at;
    at.material = material_at(row);
    at.is_closed = fetch(materials, row + COLORED_ROW).y > 0.0;
    at.position = p[0] + edges * hit.weights;
    at.plane = at.material.handedness * safe_normalize(cross(safe_normalize(edges[0]), safe_normalize(edges[1])));
    at.normal = FLAT != 0 ? at.plane : safe_normalize(n * weights);
    float outward = dot(at.normal, at.plane) < 0.0 ? -1.0 : 1.0;
    vec3 extent = max(abs(p[0]), max(abs(p[1]), abs(p[2])));
    at.clearance = 1e-7 + 4e-6 * (dot(extent, abs(at.plane)) + 0.1 * length(extent));
    // Hanika 2021, "Hacking the shadow terminator".
    vec3 below = vec3(dot(p[0] - at.position, n[0]), dot(p[1] - at.position, n[1]), dot(p[2] - at.position, n[2]));
    at.bulge = FLAT != 0 ? vec3(0.0) : n * (weights * below);
    at.texels = untextured(vec4(1.0));
#if HAS_COLOR_OR_UV
    if (fetch(materials, row + COLORED_ROW).x > 0.0) at.texels = untextured(corner_values(hit.triangle, 1) * weights);
    mat3x4 all_uvs = corner_values(hit.triangle, 2);
    vec4 uvs = all_uvs * weights;
    if (DIFFUSE_MAP != 0) at.texels.diffuse *= texel_of(row, 0, uvs, true).rgb;
    if (SPECULAR_MAP != 0) at.texels.specular = texel_of(row, 1, uvs, true).rgb;
    if (EMISSION_MAP != 0) at.texels.emission = texel_of(row, 2, uvs, true).rgb;
    if (ALPHA_MAP != 0) at.texels.alpha *= texel_of(row, 4, uvs, false).a;
    if (ROUGHNESS_MAP != 0) at.texels.roughness = texel_of(row, 5, uvs, false).g;
    if (METALLIC_MAP != 0) at.texels.metallic = texel_of(row, 6, uvs, false).b;
    if (NORMAL_MAP != 0) {
        vec2 uv = uv_of(row, 3, all_uvs[0]);
        mat2 steps = mat2(uv_of(row, 3, all_uvs[1]) - uv, uv_of(row, 3, all_uvs[2]) - uv);
        at.normal = perturb_normal(at.normal, texel_of(row, 3, uvs, false).xyz, at.material.normal_scale, edges, steps);
    }
#endif
    at.normal *= outward;
    return at;
}

// As `intersect`, but a ray passes a surface as often as its opacity lets it.
Hit intersect_alpha_tested(vec3 origin, vec3 direction, float reach, bool any_will_do) {
#if HAS_ALPHA
    Hit hit = Hit(-1, 0.0, vec2(0.0));
    for (int layer = 0; layer < 4 * MAX_LAYERS; layer++) {
        hit = intersect(origin, direction, hit.distance * 1.000002, reach, false);
        if (hit.triangle < 0) break;
        SurfaceInteraction at = interaction_at(hit);
        if (random() < make_surface(at.position, at.normal, at.material, at.texels).opacity) break;
    }
    return hit;
#else
    return intersect(origin, direction, 0.0, reach, any_will_do);
#endif
}
