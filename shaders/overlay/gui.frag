uniform sampler2D atlas;

in vec2 atlas_uv;
in vec4 tint;
layout(location = 0) out vec4 color;

void main() {
    color = tint * texture(atlas, atlas_uv);
}
