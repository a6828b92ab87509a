// The world's axes in a corner. They and their letters are strokes, drawn by each pixel's distance from them.

const int STROKES = 11;
uniform vec4 strokes[STROKES];  // both ends of each, in pixels, from the back to the front
uniform vec3 colors[STROKES];
uniform float half_width;

layout(location = 0) out vec4 pixel;

void main() {
    pixel = vec4(0.0);
    for (int i = 0; i < STROKES; i++) {
        vec2 along = strokes[i].zw - strokes[i].xy;
        vec2 offset = gl_FragCoord.xy - strokes[i].xy;
        float nearest = clamp(dot(offset, along) / max(dot(along, along), 1e-6), 0.0, 1.0);
        float coverage = clamp(half_width + 0.5 - distance(offset, nearest * along), 0.0, 1.0);
        pixel = mix(pixel, vec4(colors[i], 1.0), coverage);
    }
}
