// A material is what a whole mesh shares. A surface is one point of it, with maps and vertex colours applied.

#include "extensions.glsl"

// The one declaration of its layout: viewer/gpu/gl/std140.py reads this struct, and Python fills it by name.
struct Material {
    vec3 ambient;  // ka
    float shininess;
    vec3 diffuse;  // kd
    float opacity;
    vec3 specular;  // ks
    float roughness;
    vec3 emission;  // ke
    float metallic;
    vec3 mirror;
    float ior;
    vec3 transmission;
    float alpha_cutoff;  // the surface is cut away where alpha is below this
    mat4 parameters;     // a BRDF file's own numbers
    mat4 more_parameters;  // those after the first 16
    float normal_scale;
    float occlusion_strength;
    float line_width;        // in pixels
    float point_spacing;     // of a point cloud, in the mesh's own units
    float point_size;        // in pixels, or 0
    float handedness;        // -1 if the triangles' winding is reversed, as under a mirroring transform
    float is_blended;        // alpha multiplies opacity. This and the other flags are 1 or 0
    float is_unlit;          // glTF's unlit: vertex colours multiply the emission
    float is_metal;          // vertex colours multiply ks
    float is_specular_glossiness;  // glTF's older workflow, under a BRDF that reads `metallic`
    float has_vertex_color;  // for the path tracer, which draws all materials with one shader
    float is_closed_glass;   // for the path tracer: a solid with an inside, and not just a sheet
    Extensions extensions;
};

// How one map is laid on the mesh: each row multiplies (u, v, 1).
struct UvTransform {
    vec3 u_row;
    float uv_set;  // which of the mesh's two sets of coordinates
    vec3 v_row;
};

layout(std140) uniform MaterialUniforms {
    Material material;
    UvTransform uv_transforms[MAX_MAPS];
};

// What multiplies the material's coefficients at one point.
struct MaterialSamples {
    vec3 diffuse;
    vec3 specular;
    vec3 emission;
    float roughness;
    float metallic;
    float alpha;
    float occlusion;
    vec3 vertex_color;  // `diffuse` holds it already
};

struct Surface {
    vec3 position;
    vec3 normal;
    vec3 ambient;
    vec3 diffuse;
    vec3 specular;
    vec3 emission;
    float shininess;
    float roughness;
    float metallic;
    float opacity;
    float occlusion;  // from the map
    bool is_unlit;
    mat4 parameters[2];
    Extensions extensions;
    vec3 tangent;  // the direction of an anisotropic highlight; zero if the mesh gives none
    vec3 clearcoat_normal;
    float bulge;  // along the normal, from the flat triangle out to the curved surface that it stands for
};

MaterialSamples untextured(vec4 vertex_color) {
    vec3 tint = vertex_color.rgb;
    return MaterialSamples(tint, vec3(1.0), vec3(1.0), 1.0, 1.0, vertex_color.a, 1.0, tint);
}

// An occlusion map holds how much of the ambient light reaches into each crevice.
float occlusion_factor(Material m, MaterialSamples samples) {
    return 1.0 - m.occlusion_strength * (1.0 - samples.occlusion);
}

// The base colour and `metallic` that give the same kd and F0 = ks. With m for metallic and c for the base
// colour's brightness, kd = c (1 - 0.04) (1 - m) / (1 - ks) and ks = mix(0.04, c, m), a quadratic in m.
void to_metallic_roughness(inout Surface s) {
    float ks = max(s.specular.r, max(s.specular.g, s.specular.b));
    float kd = max(s.diffuse.r, max(s.diffuse.g, s.diffuse.b)) * max(1.0 - ks, 0.0) / 0.96;
    float b = kd + ks - 0.08;
    s.metallic = ks < 0.04 ? 0.0 : clamp((sqrt(b * b + 0.16 * (ks - 0.04)) - b) / 0.08, 0.0, 1.0);
    vec3 as_dielectric = s.diffuse * max(1.0 - ks, 0.0) / (0.96 * max(1.0 - s.metallic, 1e-4));
    vec3 as_metal = (s.specular - 0.04 * (1.0 - s.metallic)) / max(s.metallic, 1e-4);
    s.diffuse = clamp(mix(as_dielectric, as_metal, s.metallic * s.metallic), 0.0, 1.0);
}

Surface make_surface(vec3 position, vec3 normal, Material m, MaterialSamples samples) {
    Surface s;
    s.position = position;
    s.normal = normal;
    s.ambient = m.ambient * samples.diffuse * occlusion_factor(m, samples);
    s.diffuse = m.diffuse * samples.diffuse;
    s.specular = m.specular * samples.specular * mix(vec3(1.0), samples.vertex_color, m.is_metal);
    s.emission = m.emission * samples.emission * mix(vec3(1.0), samples.diffuse, m.is_unlit);
    s.shininess = m.shininess;
    s.roughness = m.roughness * samples.roughness;
    s.metallic = m.metallic * samples.metallic;
    s.opacity = samples.alpha < m.alpha_cutoff ? 0.0 : m.opacity * mix(1.0, samples.alpha, m.is_blended);
    s.is_unlit = m.is_unlit > 0.0 && m.diffuse + m.specular == vec3(0.0);  // a scene may give it a kd
    s.occlusion = occlusion_factor(m, samples);
    s.parameters = mat4[2](m.parameters, m.more_parameters);
    s.extensions = m.extensions;
    s.tangent = vec3(0.0);
    s.clearcoat_normal = normal;
    s.bulge = 0.0;
    if (HAS_BRDF != 0 && m.is_specular_glossiness > 0.0) to_metallic_roughness(s);
    return s;
}

// A coarse mesh with smooth normals shadows itself in jagged steps near the terminator, where light grazes
// it. So shadows are tested from the curved surface. Hanika 2021, "Hacking the shadow terminator".
vec3 shadow_origin(Surface s) {
    return s.position + s.bulge * s.normal;
}

// `uvs` holds both sets of texture coordinates.
vec2 transform_uv(UvTransform transform, vec4 uvs) {
    vec3 uv = vec3(transform.uv_set > 0.5 ? uvs.zw : uvs.xy, 1.0);
    return vec2(dot(transform.u_row, uv), dot(transform.v_row, uv));
}
