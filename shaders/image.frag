// Shows a picture that is stored top row first.

uniform sampler2D image;

in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = texture(image, vec2(uv.x, 1.0 - uv.y));
}
