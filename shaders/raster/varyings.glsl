// What each vertex hands on, to be interpolated across its triangle. This is the body of an interface block,
// with IN_OUT defined as `in` or `out`.
//
// With multisampling, a pixel's centre can lie outside a triangle that covers some of its samples. `centroid`
// interpolates inside the triangle instead, so slivers do not extrapolate to wild values. Whatever dFdx()
// differentiates must do without it.
IN_OUT vec3 position;
centroid IN_OUT vec3 normal;
#if HAS_VERTEX_COLOR
centroid IN_OUT vec4 color;
#endif
#if HAS_UV
IN_OUT vec4 uvs;
#endif
#if HAS_TANGENTS
centroid IN_OUT vec4 tangent;
#endif
#if HAS_TRANSMISSION
flat IN_OUT float scale;  // from the mesh's units to view space's
#endif
#if WRITE_IDS
flat IN_OUT int instance;
#endif
#if WRITE_FACE_IDS
flat IN_OUT int face;  // in its draw call. Some drivers give a fragment shader a wrong gl_PrimitiveID
#endif
#if WRITE_BARYCENTRIC
IN_OUT vec3 barycentric;
flat IN_OUT mat3 corners;
#endif
#if GOURAUD
centroid IN_OUT vec3 ambient;
centroid IN_OUT vec3 diffuse;
centroid IN_OUT vec3 specular;
#endif
