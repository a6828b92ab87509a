// Each line has the colour of its direction.

#include "../common/color.glsl"

in vec3 direction;
layout(location = 0) out vec4 line;

void main() {
    line = vec4(direction_color(0.6, direction), 1.0);
}
