// Texture mapping: what each map means. The channels are glTF's.
//
// Whoever includes this first defines sample_map(material_id, slot, uvs), which gives a linear RGBA texel,
// and has_map(material_id, slot). The rasteriser, the path tracer and the probe each fetch in their own way.

#include "material.glsl"
#include "normal_map.glsl"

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

// The extensions' factors, with their maps applied.
Extensions sample_extensions(int material_id, vec4 uvs, Extensions e) {
    // Most maps multiply a factor by one channel. For each, this is a line such as
    // e.clearcoat *= sample_map(material_id, SLOT_CLEARCOAT, uvs).r;
    MULTIPLY_BY_MAPS(e, material_id, uvs)
#if HAS_IRIDESCENCE_THICKNESS_MAP
    float t = sample_map(material_id, SLOT_IRIDESCENCE_THICKNESS, uvs).g;
    e.iridescence_thickness.y = mix(e.iridescence_thickness.x, e.iridescence_thickness.y, t);
#endif
#if HAS_ANISOTROPY_MAP
    if (has_map(material_id, SLOT_ANISOTROPY)) {
        vec2 direction = sample_map(material_id, SLOT_ANISOTROPY, uvs).rg;
        e.anisotropy_rotation += atan(direction.y - 0.5, direction.x - 0.5 + TINY);
    }
#endif
    return e;
}

// The directions that the extensions add to a surface. `n` is the normal before any normal map.
vec3 anisotropy_direction(Extensions e, vec3 n, vec4 tangent) {
    vec3 texel = 0.5 + 0.5 * vec3(cos(e.anisotropy_rotation), sin(e.anisotropy_rotation), 0.0);
    return perturb_normal(n, tangent, texel, 1.0);
}

vec3 clearcoat_normal(int material_id, vec4 uvs, Extensions e, vec3 n, vec4 tangent) {
#if HAS_CLEARCOAT_NORMAL_MAP
    if (has_map(material_id, SLOT_CLEARCOAT_NORMAL)) {
        vec3 texel = sample_map(material_id, SLOT_CLEARCOAT_NORMAL, uvs).xyz;
        return perturb_normal(n, tangent, texel, e.clearcoat_normal_scale);
    }
#endif
    return n;
}
