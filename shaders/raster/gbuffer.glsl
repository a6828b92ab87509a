// The layout of the G-buffer: a column for each layer. A mesh with few maps has only the first one or two.

#include "../material/material.glsl"

struct GBufferSample {
    vec3 normal;  // zero where the mesh was not drawn
    float bulge;  // it is small, and is kept in the normal's length
    float depth;
    MaterialSamples maps;
};

mat4 pack_gbuffer(GBufferSample point) {
    MaterialSamples maps = point.maps;
    mat4 layers;
    layers[0].rgb = point.normal * (1.0 + point.bulge);
    layers[0].a = point.depth;
    layers[1].rgb = maps.diffuse;
    layers[1].a = maps.occlusion;
    layers[2].rgb = maps.specular * mix(vec3(1.0), maps.vertex_color, material.is_metal);
    layers[2].a = maps.roughness;
    layers[3].rgb = maps.emission;
    layers[3].a = maps.metallic;
    return layers;
}

GBufferSample unpack_gbuffer(mat4 layers) {
    MaterialSamples maps = untextured(vec4(1.0));
    maps.diffuse = layers[1].rgb;
    maps.occlusion = layers[1].a;
    maps.specular = layers[2].rgb;
    maps.roughness = layers[2].a;
    maps.emission = layers[3].rgb;
    maps.metallic = layers[3].a;
    float size = NEEDS_BULGE != 0 ? max(length(layers[0].rgb), 1.0) : 1.0;
    return GBufferSample(layers[0].rgb / size, size - 1.0, layers[0].a, maps);
}
