// Finds the next layer: with the depth test reversed, the farthest fragment that is not yet peeled wins.
// forward.frag then lights only the fragments at that depth.

#include "fragment.glsl"
#include "depth_peel.glsl"

layout(location = 0) out vec4 nothing;

void main() {
    nothing = vec4(0.0);
    discard_uncovered();
    if (is_peeled()) discard;
}
