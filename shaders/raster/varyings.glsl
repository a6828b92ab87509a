// What a triangle's corner hands on: the body of an interface block, with PASS as `in` or `out`.
// Centroid sampling stops anti-aliased slivers from extrapolating to wild values. What is
// differentiated must do without it.
IN_OUT vec3 position;
centroid IN_OUT vec3 normal;
#if HAS_VERTEX_COLOR
centroid IN_OUT vec4 color;
#endif
#if HAS_UV
IN_OUT vec4 uvs;
#endif
#if WRITE_IDS
flat IN_OUT int instance;
#endif
#if GOURAUD
centroid IN_OUT vec3 ambient;
centroid IN_OUT vec3 diffuse;
centroid IN_OUT vec3 specular;
#endif
