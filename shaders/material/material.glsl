// A point of a surface, with its material's coefficients as they are there.

// What multiplies the coefficients at a point: maps and vertex colours.
struct MaterialSamples {
    vec3 diffuse, specular, emission;
    float roughness, metallic, alpha;
};

struct Surface {
    vec3 position, normal;
    vec3 ambient, diffuse, specular, emission;
    float shininess, roughness, metallic, opacity;
    mat4 parameters;
};

MaterialSamples untextured(vec4 color) {
    return MaterialSamples(color.rgb, vec3(1.0), vec3(1.0), 1.0, 1.0, color.a);
}

Surface make_surface(vec3 p, vec3 n, Material m, MaterialSamples t) {
    return Surface(
        p, n,
        m.ambient_shininess.rgb * t.diffuse, m.diffuse_opacity.rgb * t.diffuse,
        m.specular_roughness.rgb * t.specular, m.emission_metallic.rgb * t.emission * mix(vec3(1.0), t.diffuse, m.unlit.x),
        m.ambient_shininess.a, m.specular_roughness.a * t.roughness, m.emission_metallic.a * t.metallic,
        t.alpha < m.transmission_cutoff.a ? 0.0 : m.diffuse_opacity.a * mix(1.0, t.alpha, m.blended),
        m.parameters);
}
