// From Dear ImGui's window coordinates, where y runs down, to clip space.

uniform vec2 display_size;

in vec2 position;
in vec2 uv;
in vec4 color;
out vec2 atlas_uv;
out vec4 tint;

void main() {
    atlas_uv = uv;
    tint = color;
    gl_Position = vec4((position / display_size * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
