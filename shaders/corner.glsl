// What a triangle's corner hands on: the body of an interface block, with PASS as `in` or `out`.
// Centroid sampling stops anti-aliased slivers from extrapolating to wild values. What is
// differentiated must do without it.
PASS vec3 position;
centroid PASS vec3 normal;
#if COLORED
centroid PASS vec4 color;
#endif
#if MAPPED
PASS vec4 uvs;
#endif
#if IDENTIFIED
flat PASS int instance;
#endif
#if GOURAUD
centroid PASS vec3 ambient;
centroid PASS vec3 diffuse;
centroid PASS vec3 specular;
#endif
