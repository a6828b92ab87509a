// An occlusion map is an orthographic view of the models along one axis of the sky. This is its projection,
// for raster/occlusion_map.frag, which draws the maps, and lighting/sky.glsl, which reads them.

uniform vec4 occlusion_sphere;  // the centre and the radius of what the maps show
uniform vec3 drawn_axis;        // that of the map that is being drawn

const float OCCLUSION_DEPTH_RANGE = 100.0;  // in heights, so that a floor is not clipped

// What is the same for a point in every map.
struct OcclusionPoint {
    vec3 p;   // in radii from the sphere's centre
    vec3 up;  // a fixed direction of the world, which sets each map's roll
};

OcclusionPoint occlusion_point(vec3 p, mat3 to_world) {
    return OcclusionPoint((p - occlusion_sphere.xyz) / occlusion_sphere.w, vec3(0.6, 0.0, 0.8) * to_world);
}

// Within the sphere, x and y run from -1 to 1, and the height z along the axis from 0 to 1.
vec3 to_occlusion_map(OcclusionPoint point, vec3 axis) {
    vec3 right = normalize(cross(point.up, axis));
    vec3 q = point.p * mat3(right, cross(axis, right), axis);
    return vec3(q.xy, 0.5 + 0.5 * q.z);
}
