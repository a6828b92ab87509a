// From a surface's terms to the value in the framebuffer.

#include "../lighting/lighting.glsl"
#include "../lighting/depth_cue.glsl"
#include "../post/display.glsl"

layout(location = 0) out vec4 pixel;

// A property of the surface, in place of light. All but the albedo are undone from sRGB, so that a byte of
// the picture is 255 times the value. Texture coordinates past 0 and 1 repeat, as a texture does.
vec3 property_color(Surface s, vec2 uv) {
    if (SHOW_NORMALS != 0) return direction_color(0.5, view.to_world * s.normal);
    if (SHOW_ALBEDO != 0) return s.diffuse;
    if (SHOW_UV != 0) return from_srgb(vec3(mix(fract(uv), uv, equal(uv, clamp(uv, 0.0, 1.0))), 0.0));
    return from_srgb(vec3(SHOW_ROUGHNESS != 0 ? s.roughness : s.metallic));
}

// The sum of the terms that are shown, with the depth cue.
vec3 shown_radiance(Surface s, Terms terms) {
    vec3 lit = mat3(terms.ambient, terms.diffuse, terms.specular) * view.shown.xyz;
    return apply_depth_cue(lit + s.emission * view.shown.w, depth_cue_factor(-s.position.z));
}

// With premultiplied alpha, so that blending a layer over the picture is pixel + (1 - alpha) * picture.
// When nothing is blended, averaged or tone mapped, the display transform is applied here and saves a pass.
void write_pixel(vec3 radiance, float opacity) {
    vec3 color = WRITE_DISPLAY_COLOR != 0 ? display_transform(radiance, 0.0) : min(radiance, FLOAT_MAX);
    pixel = opacity * vec4(color, 1.0);
}
