// Draws the floor that shows only shadows. Each pixel's ray meets an endless plane.

#include "../lighting/lighting.glsl"
#include "../lighting/shadow_floor.glsl"

layout(location = 0) out vec4 pixel;

void main() {
    float depth = floor_depth(gl_FragCoord.xy);
    if (depth == HUGE) discard;
    Surface s = floor_surface(point_at(gl_FragCoord.xy, depth));
    vec3 v = s.normal;  // a matte surface looks the same from everywhere

    vec3 unblocked = ambient_at(s.position) + prefiltered_irradiance(s.normal);
    vec3 blocked = unblocked - ambient_light(s, v);
    for (int i = 0; i < LIGHT_COUNT; i++) {
        Light source = get_light(i);
        LightSample light = sample_light(source, s.position, s.normal);
        Terms terms = shade_light(s, light, v, vec2(1.0));
        unblocked += terms.ambient + terms.diffuse;
        blocked += (1.0 - visibility(source, s, light.l, v).x) * terms.diffuse;
    }
    pixel = vec4(0.0, 0.0, 0.0, clamp(floor_alpha(blocked, unblocked), 0.0, 1.0));
    gl_FragDepth = clamped_window_depth(s.position);
}
