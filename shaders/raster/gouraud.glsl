// Gouraud shading (Gouraud 1971): the equation runs at the vertices, and its result is interpolated.
// It is cheap, but a highlight that falls between the vertices is lost.

#include "../lighting/lighting.glsl"

// At a vertex, with its colour but without the maps.
Terms light_vertex(vec3 position, vec3 normal, vec4 color) {
    return evaluate_lights(make_surface(position, normal, material, untextured(color)));
}

// At a pixel, the maps multiply the interpolated terms.
Terms apply_maps(Terms terms, MaterialSamples maps) {
    vec3 ambient = terms.ambient * maps.diffuse * occlusion_factor(material, maps);
    return Terms(ambient, terms.diffuse * maps.diffuse, terms.specular * maps.specular);
}
