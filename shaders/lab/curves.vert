// For the plots: the first light's att and spot, and the depth cue's factor. It is run by transform feedback.

#include "../lighting/lights.glsl"
#include "../lighting/depth_cue.glsl"

in float x;  // read as a distance, as an angle in degrees, and as a depth

out float by_distance;
out float by_angle;
out float by_depth;

void main() {
    Light light = get_light(0);
    light.spot_axis = vec3(0.0, 0.0, -1.0);
    by_distance = attenuation(light, x);
    by_angle = spot_factor(light, vec3(sin(radians(x)), 0.0, cos(radians(x))));
    by_depth = depth_cue_factor(x);
}
