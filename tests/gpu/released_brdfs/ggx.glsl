// Cook and Torrance 1982, "A reflectance model for computer graphics", with the GGX distribution of
// Walter et al. 2007, "Microfacet models for refraction through rough surfaces". Parameters are glTF's.

parameter vec3 diffuse;
parameter float roughness;
parameter float metallic;

// Written with sin^2, which keeps its digits at the peak where 1 - cos^2 does not.
float distribution_ggx(vec3 h, float a2) {
    float spread = dot(h.xy, h.xy) + a2 * h.z * h.z;
    return a2 / (PI * spread * spread);
}

// Height-correlated masking over 4 N.L N.V (Heitz 2014).
float visibility_smith(float l, float v, float a2) {
    return 0.5 / (l * sqrt(a2 + (1.0 - a2) * v * v) + v * sqrt(a2 + (1.0 - a2) * l * l));
}

// Schlick 1994.
vec3 fresnel_schlick(vec3 head_on, float cosine) {
    return mix(head_on, vec3(1.0), pow(clamp(1.0 - cosine, 1e-6, 1.0), 5.0));
}

Lobes brdf(vec3 l, vec3 v) {
    float a2 = pow(max(roughness, 0.03), 4.0);  // a perfect mirror would not show a point light at all
    vec3 h = unit(l + v), coat = vec3(0.04);
    vec3 fresnel = fresnel_schlick(mix(coat, diffuse, metallic), dot(v, h));
    // What the coat lets in and then out. glTF's sample weight, 1 - F(V.H), makes energy at grazing angles.
    vec3 through = (1.0 - fresnel_schlick(coat, l.z)) * (1.0 - fresnel_schlick(coat, v.z));
    return Lobes(
        (1.0 - metallic) * through * diffuse / PI, fresnel * distribution_ggx(h, a2) * visibility_smith(l.z, v.z, a2));
}
