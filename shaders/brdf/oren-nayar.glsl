// A rough matte surface, such as clay or the Moon, which sends more light back toward its source:
//
//     f = kd / pi (A + B max(cos phi, 0) sin alpha tan beta)
//
// alpha and beta are the larger and the smaller angle of L and V from N, and phi is their angle about N.
// Oren and Nayar 1994, "Generalization of Lambert's reflectance model".

parameter vec3 diffuse;
parameter float sigma = 30;  // 0 to 90: The spread of the facets' slopes, in degrees

Lobes brdf(vec3 l, vec3 v) {
    float s2 = radians(sigma) * radians(sigma);
    float a = 1.0 - 0.5 * s2 / (s2 + 0.33);
    float b = 0.45 * s2 / (s2 + 0.09);
    float backward = max(dot(l.xy, v.xy), 0.0) / max(l.z, v.z);  // the factor of B, with no trigonometry
    return Lobes(diffuse / PI * (a + b * backward), vec3(0.0));
}
