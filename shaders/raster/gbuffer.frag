// The first pass of deferred lighting: what `deferred.frag` needs of each pixel.

#include "fragment.glsl"

layout(location = 0) out vec4 normal_and_depth;
#if HAS_ALBEDO
layout(location = 1) out vec4 tint;
#endif

void main() {
    normal_and_depth = vec4(shading_normal(), -corner.position.z);
#if HAS_ALBEDO
    tint = vec4(texels_here().diffuse, 1.0);
#endif
#if HAS_ALPHA
    if (opacity_here() <= 0.0) discard;
#endif
}
