// The factors of glTF's material extensions. gltf/ has their formulas, which apply under GGX.

struct Extensions {
    vec3 specular_color;  // tints a dielectric's F0
    float specular;       // scales all of its reflection
    vec3 sheen_color;
    float sheen_roughness;
    vec3 absorption;  // inside a volume, per unit of the world
    float thickness;  // of a volume, in the mesh's units; 0 for a thin sheet
    float f0;         // a dielectric's, from its index of refraction
    float transmission;
    float clearcoat;
    float clearcoat_roughness;
    float clearcoat_normal_scale;
    float anisotropy;
    float anisotropy_rotation;  // from the tangent, in radians
    float iridescence;
    vec2 iridescence_thickness;  // of the film, in nanometres: the least, and that in use
    float iridescence_ior;
};
