// The rasteriser's maps: ordinary mipmapped textures, of the one material that is being drawn.

#include "../material/material.glsl"

uniform sampler2D maps[MAP_COUNT];

// Usually all maps are laid alike, and the compiler then finds the coordinates and their derivatives once.
vec2 map_uv(int slot, vec4 uvs) {
    return transform_uv(uv_transforms[ONE_UV_TRANSFORM != 0 ? 0 : slot], uvs);
}

// A macro, because GLSL 3.30 can index an array of samplers only by a constant.
#if REFINED && !WRITE_PROBE
// The steps average over the pixel already, so each reads a mipmap that is one level sharper.
#define sample_map(material_id, slot, uvs) texture(maps[slot], map_uv(slot, uvs), -1.0)
#else
#define sample_map(material_id, slot, uvs) texture(maps[slot], map_uv(slot, uvs))
#endif
#define has_map(material_id, slot) true
