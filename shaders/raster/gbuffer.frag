// Deferred shading, first pass (Deering et al. 1988; Saito and Takahashi 1990). Nothing is lit yet: the
// geometry buffer, or G-buffer, keeps what the equation needs of the nearest surface at each sample.

#include "fragment.glsl"
#include "depth_peel.glsl"
#include "gbuffer.glsl"

layout(location = 0) out vec4 g_buffer[GBUFFER_LAYERS];

void main() {
    float depth = -varyings.position.z;
    mat4 layers = pack_gbuffer(GBufferSample(shading_normal(), fragment_bulge(), depth, fragment_samples()));
    g_buffer[0] = layers[0];
#if GBUFFER_LAYERS > 1
    g_buffer[1] = layers[1];
#endif
#if GBUFFER_LAYERS > 2
    g_buffer[2] = layers[2];
    g_buffer[3] = layers[3];
#endif
#if ALPHA_BLEND
    if (is_peeled()) discard;
#else
    discard_uncovered();
#endif
}
