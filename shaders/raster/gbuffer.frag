// The first pass of deferred lighting: what `deferred.frag` needs of each pixel.

#include "fragment.glsl"

layout(location = 0) out vec4 normal_and_depth;
#if HAS_ALBEDO
layout(location = 1) out vec4 tint;
#endif

void main() {
    normal_and_depth = vec4(shading_normal(), -varyings.position.z);
#if HAS_ALBEDO
    tint = vec4(fragment_samples().diffuse, 1.0);
#endif
#if HAS_ALPHA
    if (fragment_opacity() <= 0.0) discard;
#endif
}
