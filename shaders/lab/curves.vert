// The first light's fall-off with distance and with angle, and the depth cue's share, for plots.

#include "../lighting/lighting.glsl"

in float x;
out float by_distance;
out float by_angle;
out float by_depth;

void main() {
    Light light = lights[0];
    light.spot_axis = vec3(0.0, 0.0, -1.0);
    by_distance = attenuation(light, x);
    by_angle = spot_factor(light, vec3(sin(radians(x)), 0.0, cos(radians(x))));
    by_depth = cue_share_at(x);
}
