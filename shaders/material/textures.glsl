// Texture mapping: what each map means. The channels are glTF's.
//
// Whoever includes this first defines sample_map(material_id, slot, uvs), which gives a linear RGBA texel.
// The rasteriser, the path tracer and the probe each fetch that in their own way.

#include "material.glsl"

MaterialSamples sample_material(int material_id, vec4 uvs, vec4 vertex_color) {
    MaterialSamples samples = untextured(vertex_color);
#if HAS_DIFFUSE_MAP
    samples.diffuse *= sample_map(material_id, SLOT_DIFFUSE, uvs).rgb;
#endif
#if HAS_SPECULAR_MAP
    samples.specular = sample_map(material_id, SLOT_SPECULAR, uvs).rgb;
#endif
#if HAS_EMISSION_MAP
    samples.emission = sample_map(material_id, SLOT_EMISSION, uvs).rgb;
#endif
#if HAS_ALPHA_MAP
    samples.alpha *= sample_map(material_id, SLOT_ALPHA, uvs).a;
#endif
#if HAS_ROUGHNESS_MAP
    samples.roughness = sample_map(material_id, SLOT_ROUGHNESS, uvs).g;
#endif
#if HAS_METALLIC_MAP
    samples.metallic = sample_map(material_id, SLOT_METALLIC, uvs).b;
#endif
#if HAS_OCCLUSION_MAP
    samples.occlusion = sample_map(material_id, SLOT_OCCLUSION, uvs).r;
#endif
    return samples;
}
