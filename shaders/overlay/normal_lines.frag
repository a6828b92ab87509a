#include "../common/color.glsl"

in vec3 direction;
layout(location = 0) out vec4 line;

void main() {
    line = vec4(from_srgb(0.6 + 0.4 * direction), 1.0);
}
