// Deferred shading, second pass: each pixel is lit once from the G-buffer, however many triangles hit it.

#include "output.glsl"

uniform sampler2D g_normal_depth;
uniform sampler2D g_albedo;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 normal_depth = texelFetch(g_normal_depth, here, 0);
    vec4 albedo = HAS_ALBEDO != 0 ? texelFetch(g_albedo, here, 0) : vec4(1.0);
    vec3 position = point_at(gl_FragCoord.xy, normal_depth.w);
    Surface s = make_surface(position, normal_depth.xyz, material, untextured(albedo));
    write_pixel(shown_radiance(s, evaluate_lights(s)), 1.0);
}
