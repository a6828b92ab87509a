// A grid on the ground, with every tenth line stronger. Each pixel's ray meets its plane.

#include "../common/view.glsl"

uniform vec4 plane;      // in view space
uniform mat3x2 to_cells; // with the next, from view space to the grid's squares
uniform vec2 eye_cell;
uniform vec2 middle;     // it fades away from here, and is gone at `reach` squares
uniform float reach;
uniform float grey;

layout(location = 0) out vec4 pixel;

// Lines a pixel wide at the whole numbers. They fade where they come too close together to be told apart.
float lines(vec2 at) {
    vec2 per_pixel = fwidth(at);
    vec2 pixels_away = abs(fract(at - 0.5) - 0.5) / max(per_pixel, TINY);
    vec2 coverage = clamp(1.0 - pixels_away, 0.0, 1.0) * (1.0 - smoothstep(0.1, 0.4, per_pixel));
    return max(coverage.x, coverage.y);
}

void main() {
    vec3 start = point_at(gl_FragCoord.xy, 0.0);
    float depth = -dot(plane, vec4(start, 1.0)) / dot(plane.xyz, point_at(gl_FragCoord.xy, 1.0) - start);
    vec3 p = point_at(gl_FragCoord.xy, depth);
    vec2 cell = eye_cell + to_cells * p;
    float fade = 1.0 - smoothstep(0.5 * reach, reach, distance(cell, middle));
    float alpha = fade * max(0.4 * lines(cell), 0.9 * lines(cell / 10.0));
    if (!(depth > 0.0 && alpha > 0.0)) discard;
    pixel = alpha * vec4(vec3(grey), 1.0);
    gl_FragDepth = clamped_window_depth(p);
}
