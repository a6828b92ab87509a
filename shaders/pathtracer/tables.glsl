// OpenGL 3.3 has no storage buffers, so the scene comes in textures, each a long list of vec4 rows wrapped at
// the texture's width. viewer/gpu/pathtracer/tables.py fills them.

uniform int table_width_bits;  // the width is a power of two

vec4 fetch(sampler2D table, int row) {
    return texelFetch(table, ivec2(row & ((1 << table_width_bits) - 1), row >> table_width_bits), 0);
}
