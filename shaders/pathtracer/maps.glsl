// The path tracer's maps. A ray may hit any material, and a shader has only 16 texture units, so all the
// images lie end to end in one table and are filtered here.

#include "../common/color.glsl"
#include "../material/material.glsl"
#include "tables.glsl"

// Where one map's image is. Its layout is read from here, as Material's is.
struct Bitmap {
    vec2 start;   // its first texel's column and line in the table: one float could not hold the index
    vec2 size;    // 0 if the material lacks this map
    vec2 period;  // in texels: the size, or twice that for a mirrored repeat
    vec2 is_clamped;
    float is_smooth;
    float is_srgb;
};

// These two have an entry for each slot of each material.
uniform sampler2D uv_transform_table;
uniform sampler2D bitmap_table;
uniform sampler2D texel_table;

Bitmap load_bitmap(int material_id, int slot) {
    return UNPACK_BITMAP(bitmap_table, material_id * MAP_COUNT + slot);
}

bool has_map(int material_id, int slot) {
    return load_bitmap(material_id, slot).size.x > 0.0;
}

vec2 map_uv(int material_id, int slot, vec4 uvs) {
    return transform_uv(UNPACK_UVTRANSFORM(uv_transform_table, material_id * MAP_COUNT + slot), uvs);
}

// `centre` is a texel's, and may lie outside the image, where the wrap mode brings it back.
vec4 fetch_texel(Bitmap bitmap, vec2 centre) {
    vec2 repeated = mod(centre, bitmap.period);
    vec2 wrapped = min(repeated, 2.0 * bitmap.size - repeated);  // the second half of a period is mirrored
    ivec2 texel = ivec2(clamp(mix(wrapped, centre, bvec2(bitmap.is_clamped)), vec2(0.0), bitmap.size - 0.5));
    int start = (int(bitmap.start.y) << table_width_bits) + int(bitmap.start.x);
    vec4 stored = fetch(texel_table, start + texel.y * int(bitmap.size.x) + texel.x);
    return vec4(bitmap.is_srgb > 0.0 ? from_srgb(stored.rgb) : stored.rgb, stored.a);
}

// Bilinear filtering. There are no mipmaps: the many paths through a pixel do the averaging.
vec4 sample_map(int material_id, int slot, vec4 uvs) {
    Bitmap bitmap = load_bitmap(material_id, slot);
    if (bitmap.size.x == 0.0) return vec4(1.0);
    vec2 position = map_uv(material_id, slot, uvs) * bitmap.period - 0.5;
    vec2 f = bitmap.is_smooth > 0.0 ? fract(position) : step(0.5, fract(position));
    vec4 sum = vec4(0.0);
    for (int i = 0; i < 4; i++) {
        vec2 offset = vec2(i & 1, i >> 1);
        vec2 weight = mix(1.0 - f, f, offset);
        sum += weight.x * weight.y * fetch_texel(bitmap, floor(position) + offset + 0.5);
    }
    return sum;
}
