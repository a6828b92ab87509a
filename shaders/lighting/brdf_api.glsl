// What a BRDF file may use beside GLSL's own functions. All of it keeps working in later releases.
//
// In the file these names have no prefix: viewer/gpu/programs/glsl_names.py adds `user_` to each of the
// file's names, so that none can clash with ours. A line here is left out if the file defines the same thing.

#define user_Lobes mat2x3  // Lobes(diffuse, specular)
const float user_PI = PI;
vec3 user_safe_normalize(vec3 v) { return safe_normalize(v); }
float user_one_minus_cos(vec3 a, vec3 b) { return one_minus_cos(a, b); }
float user_cosine_lobe(float x, float exponent) { return cosine_lobe(x, exponent); }

// Other names for two of those.
vec3 user_unit(vec3 v) { return safe_normalize(v); }
float user_versine(vec3 a, vec3 b) { return one_minus_cos(a, b); }

// A file's brdf() may return either type. One colour alone counts as the specular term.
Lobes lobes_of(mat2x3 f) { return Lobes(f[0], f[1]); }
Lobes lobes_of(vec3 f) { return Lobes(vec3(0.0), f); }
