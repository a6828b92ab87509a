// Finds the depth of the next transparent layer, so that only it need be lit.

#include "fragment.glsl"
#include "depth_peel.glsl"

layout(location = 0) out vec4 nothing;

void main() {
    nothing = vec4(0.0);
    if (fragment_opacity() <= 0.0 || is_peeled()) discard;
}
