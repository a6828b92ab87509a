// From a surface's terms to the pixel.

#include "../common/color.glsl"

layout(location = 0) out vec4 pixel;

vec3 shown_color(Surface s, Terms terms) {
    if (SHOW_NORMALS != 0) return from_srgb(0.5 + 0.5 * view.to_world * s.normal);
    return depth_cued(terms * view.shown.xyz + s.emission * view.shown.w, cue_share_at(-s.position.z));
}

void finish(vec3 radiance, float opacity) {
    pixel = opacity * vec4(WRITE_DISPLAY_COLOR != 0 ? to_srgb(radiance) : min(radiance, 3e38), 1.0);
}
