// A floor that shows only shadows, which is also called a shadow catcher. It is black, and its alpha is
//
//     1 - E / E0
//
// where E is the irradiance that reaches it, and E0 what would with no model in the way. Debevec 1998,
// "Rendering synthetic objects into real scenes".

#include "../common/view.glsl"
#include "../material/material.glsl"

uniform vec3 floor_normal;
uniform float eye_height;  // above the floor

// The depth at which a pixel's ray comes down on the floor, or HUGE if it does not.
float floor_depth(vec2 pixel) {
    float height = eye_height + dot(floor_normal, point_at(pixel, 0.0));
    float descent = dot(floor_normal, point_at(pixel, 0.0) - point_at(pixel, 1.0));
    // An orthographic picture is the same wherever the eye is on its axis, even if that is under the floor.
    bool is_above = height > 0.0 || view.is_orthographic > 0.0;
    return is_above && descent > 1e-6 ? height / descent : HUGE;
}

// White and matte, so that its radiance is E / pi.
Surface floor_surface(vec3 position) {
    Surface s;  // Lambert's model reads none of the other members
    s.position = position;
    s.normal = floor_normal;
    s.bulge = 0.0;
    s.ambient = vec3(1.0);
    s.diffuse = vec3(1.0);
    s.specular = vec3(0.0);
    s.shininess = 1.0;
    s.occlusion = 1.0;
    return s;
}

float floor_alpha(vec3 blocked, vec3 unblocked) {
    return dot(blocked, vec3(1.0)) / max(dot(unblocked, vec3(1.0)), TINY);
}
