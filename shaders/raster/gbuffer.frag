// Deferred shading, first pass (Deering et al. 1988; Saito and Takahashi 1990). Nothing is lit yet: the
// geometry buffer, or G-buffer, keeps what the equation needs of the nearest surface at each pixel.

#include "fragment.glsl"

layout(location = 0) out vec4 g_normal_depth;
#if HAS_ALBEDO
layout(location = 1) out vec4 g_albedo;  // what multiplies kd: the map and the vertex colours
#endif

void main() {
    g_normal_depth = vec4(shading_normal(), -varyings.position.z);
#if HAS_ALBEDO
    g_albedo = vec4(fragment_samples().diffuse, 1.0);
#endif
#if HAS_ALPHA
    if (fragment_opacity() <= 0.0) discard;
#endif
}
