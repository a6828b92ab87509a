// What a BRDF file may use beside GLSL's own functions. These five are promised to every such file.
// In the file they have no prefix: viewer/gpu/glsl_names.py adds one to all of its names.
// Each is one line, which is left out if the file defines the same thing itself.

#define user_Lobes mat2x3  // Lobes(diffuse, specular)
const float user_PI = PI;
vec3 user_unit(vec3 v) { return safe_normalize(v); }
float user_versine(vec3 a, vec3 b) { return one_minus_cos(a, b); }
float user_cosine_lobe(float one_minus_cos, float exponent) { return cosine_lobe(one_minus_cos, exponent); }
