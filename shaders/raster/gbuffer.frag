// Deferred shading, first pass (Deering et al. 1988; Saito and Takahashi 1990). Nothing is lit yet: the
// geometry buffer, or G-buffer, keeps what the equation needs of the nearest surface at each sample.

#include "fragment.glsl"
#include "depth_peel.glsl"

layout(location = 0) out vec4 g_buffer[GBUFFER_LAYERS];

void main() {
    MaterialSamples maps = fragment_samples();
    g_buffer[0] = vec4(shading_normal(), -varyings.position.z);
#if GBUFFER_LAYERS > 1
    g_buffer[1] = vec4(maps.diffuse, maps.occlusion);
#endif
#if GBUFFER_LAYERS > 2
    g_buffer[2] = vec4(maps.specular * mix(vec3(1.0), maps.vertex_color, material.is_metal), maps.roughness);
    g_buffer[3] = vec4(maps.emission, maps.metallic);
#endif
#if ALPHA_BLEND
    if (is_peeled()) discard;
#elif HAS_ALPHA
    if (fragment_opacity() <= 0.0) discard;
#endif
}
