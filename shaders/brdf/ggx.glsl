// The microfacet model: a rough surface is many tiny mirrors, and those whose normal is H send L to V.
//
//     f = F D G / (4 N.L N.V) + a diffuse base
//
// Cook and Torrance 1982, "A reflectance model for computer graphics". The parameters are glTF's.

parameter vec3 diffuse;
parameter float roughness;
parameter float metallic;

// On a material with a clear coat, sheen, anisotropy, a thin film or glass, gltf/gltf_brdf.glsl takes the
// place of brdf() below. It is the same model, with those layers.
#pragma supports gltf_extensions

const vec3 DIELECTRIC_F0 = vec3(0.04);  // what plastic or glass, of index 1.5, reflects straight back

// D: the density of microfacet normals. a2 is alpha squared. Walter et al. 2007, "Microfacet models for
// refraction through rough surfaces". sin^2 comes from h.xy, since 1 - cos^2 loses its digits at the peak.
float D_GGX(vec3 h, float a2) {
    float d = dot(h.xy, h.xy) + a2 * h.z * h.z;
    return a2 / (PI * d * d);
}

// G / (4 N.L N.V), where G is the fraction of microfacets that others hide from neither L nor V.
// Heitz 2014, "Understanding the masking-shadowing function in microfacet-based BRDFs".
float V_SmithGGXCorrelated(float NoL, float NoV, float a2) {
    return 0.5 / (NoL * sqrt(a2 + (1.0 - a2) * NoV * NoV) + NoV * sqrt(a2 + (1.0 - a2) * NoL * NoL));
}

// F: the Fresnel reflectance, which rises from f0 head on to 1 at a grazing angle.
// Schlick 1994, "An inexpensive BRDF model for physically-based rendering".
vec3 F_Schlick(vec3 f0, float cos_theta) {
    float x = clamp(1.0 - cos_theta, 0.0, 1.0);
    return mix(f0, vec3(1.0), (x * x) * (x * x) * x);  // pow() would take a logarithm and an exponential
}

Lobes brdf(vec3 l, vec3 v) {
    // alpha is roughness squared. It has a floor, as a perfect mirror would not show a point light at all.
    float a2 = pow(max(roughness, 0.03), 4.0);
    vec3 h = safe_normalize(l + v);
    vec3 f0 = mix(DIELECTRIC_F0, diffuse, metallic);
    vec3 specular = F_Schlick(f0, dot(v, h)) * D_GGX(h, a2) * V_SmithGGXCorrelated(l.z, v.z, a2);

    // The base is lit by what passes the surface, on the way in and again on the way out.
    // glTF's sample code has 1 - F(V.H) here, which at grazing angles reflects more light than arrives.
    vec3 transmittance = (1.0 - F_Schlick(DIELECTRIC_F0, l.z)) * (1.0 - F_Schlick(DIELECTRIC_F0, v.z));
    return Lobes((1.0 - metallic) * transmittance * diffuse / PI, specular);
}
