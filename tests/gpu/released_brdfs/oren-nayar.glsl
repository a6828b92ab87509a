// A rough matte surface, such as clay or the Moon: the qualitative model of
// Oren and Nayar 1994, "Generalization of Lambert's reflectance model".

parameter vec3 diffuse;
parameter float sigma = 30;  // 0 to 90: The spread of the facets' slopes, in degrees

Lobes brdf(vec3 l, vec3 v) {
    float s2 = radians(sigma) * radians(sigma);
    float a = 1.0 - 0.5 * s2 / (s2 + 0.33), b = 0.45 * s2 / (s2 + 0.09);
    float backward = max(dot(l.xy, v.xy), 0.0) / max(l.z, v.z);  // cos(phi) sin(alpha) tan(beta)
    return Lobes(diffuse / PI * (a + b * backward), vec3(0.0));
}
