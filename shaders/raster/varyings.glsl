// What each vertex hands on, to be interpolated across its triangle. Whoever includes this list first defines
// VARYING(interpolation, type, name), to declare each of them or to copy it.
//
// With multisampling, a pixel's centre can lie outside a triangle that covers some of its samples. `centroid`
// interpolates inside the triangle instead, so slivers do not extrapolate to wild values. Whatever dFdx()
// differentiates must do without it.
VARYING(smooth, vec3, position)
VARYING(centroid, vec3, normal)
#if NEEDS_BULGE
VARYING(centroid, float, tangent_plane)  // N.P: how far the vertex's tangent plane is from the eye
#endif
#if HAS_VERTEX_COLOR
VARYING(centroid, vec4, color)
#endif
#if HAS_UV
VARYING(smooth, vec4, uvs)
#endif
#if HAS_TANGENTS
VARYING(centroid, vec4, tangent)
#endif
#if HAS_TRANSMISSION
VARYING(flat, float, scale)  // from the mesh's units to view space's
#endif
#if WRITE_IDS
VARYING(flat, int, instance)
#endif
#if WRITE_FACE_IDS
VARYING(flat, int, face)  // in its draw call. Some drivers give a fragment shader a wrong gl_PrimitiveID
#endif
#if WRITE_BARYCENTRIC
VARYING(smooth, vec3, barycentric)
VARYING(flat, mat3, corners)
#endif
#if GOURAUD
VARYING(centroid, vec3, ambient)
VARYING(centroid, vec3, diffuse)
VARYING(centroid, vec3, specular)
#endif
#undef VARYING
