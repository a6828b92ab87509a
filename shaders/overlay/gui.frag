// The panel's text and shapes, which Dear ImGui gives as textured triangles.

uniform sampler2D atlas;

in vec2 atlas_uv;
in vec4 tint;
layout(location = 0) out vec4 color;

void main() {
    color = tint * texture(atlas, atlas_uv);
}
