// An occlusion map is an orthographic view of the models along one axis of the sky. This is its projection,
// for raster/occlusion_map.frag, which draws the maps, and lighting/sky.glsl, which reads them.

uniform vec4 occlusion_sphere;  // the centre and the radius of what the maps show
uniform vec3 drawn_axis;        // those of the map that is being drawn
uniform float drawn_number;

const float OCCLUSION_DEPTH_RANGE = 100.0;  // in heights, so that a floor is not clipped

// A map's x axis is up x axis, and its y axis is the part of `up` at right angles to the axis. This holds
// what is the same for a point in every map, so that each of them needs only three dot products.
struct OcclusionPoint {
    vec3 p;   // in radii from the sphere's centre
    vec3 up;  // a fixed direction of the world that is seldom a sun's
    vec3 p_cross_up;
    float p_dot_up;
};

OcclusionPoint occlusion_point(vec3 position, mat3 to_world) {
    vec3 p = (position - occlusion_sphere.xyz) / occlusion_sphere.w;
    vec3 up = vec3(0.6, 0.0, 0.8) * to_world;
    return OcclusionPoint(p, up, cross(p, up), dot(p, up));
}

// Within the sphere, x and y run from -1 to 1, and the height z along the axis from 0 to 1. Each map is
// shifted a little by its number, since those of a sun would otherwise share one grid of texels.
vec3 to_occlusion_map(OcclusionPoint point, vec3 axis, float number) {
    vec2 shift = fract(number * vec2(0.754878, 0.569840)) / 128.0;
    float cosine = dot(point.up, axis);
    float along = dot(point.p, axis);
    vec2 across = vec2(dot(point.p_cross_up, axis), point.p_dot_up - along * cosine);
    return vec3(across * inversesqrt(max(1.0 - cosine * cosine, 1e-6)) - shift, 0.5 + 0.5 * along);
}
