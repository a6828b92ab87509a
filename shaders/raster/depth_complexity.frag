// Counts the transparent fragments at each pixel, which says how many rounds of depth peeling it needs.
// There is no depth test, and blending adds one step of an 8-bit target for each.

#include "fragment.glsl"

layout(location = 0) out vec4 count;

void main() {
    count = vec4(fragment_coverage() > 0.0 ? 1.0 / 255.0 : 0.0);
}
