// Directional, point and spot lights: from which direction each reaches a point, and how strongly.

#include "../common/math.glsl"

// One struct serves all three types. Its layout is read from here, and Python fills it by name.
struct Light {
    vec4 position;  // homogeneous: w is 1 for a place, and 0 for the direction toward a distant light
    vec3 spot_axis;
    float spot_exponent;
    vec3 attenuation;  // constant, linear and quadratic
    float max_attenuation;
    vec3 ambient;        // A
    float spot_outer;    // 1 - cos of the cutoff angle
    vec3 diffuse;        // D
    float spot_inner;    // 1 - cos of the angle at which the soft edge begins
    vec3 specular;       // S
    float shadow_index;  // among the lights that cast shadows, or -1
};

layout(std140) uniform Lights {
    Light lights[MAX_LIGHTS];
};

Light get_light(int i) {
    return lights[i];
}

// att = 1 / (a + b d + c d^2). The floor keeps an inverse-square light finite at its own position.
float attenuation(Light light, float d) {
    vec3 k = light.attenuation;
    return min(1.0 / max(k.x + d * (k.y + d * k.z), 1e-20), light.max_attenuation);
}

// spot = cos(angle from the axis)^exponent inside the cone (Warn 1983), fading to 0 from the inner angle to
// the outer. The other types have a cone that holds every direction and an exponent of 0, which gives 1.
float spot_factor(Light light, vec3 l) {
    float off_axis = one_minus_cos(-l, light.spot_axis);
    float edge = (light.spot_outer - off_axis) / max(light.spot_outer - light.spot_inner, TINY);
    return smooth_ramp(clamp(edge, 0.0, 1.0)) * cosine_lobe(off_axis, light.spot_exponent);
}

// A light as one point sees it.
struct LightSample {
    vec3 l;          // toward the light
    float distance;  // HUGE for a directional light
    float att;
    float spot;
    vec3 ambient;
    vec3 diffuse;
    vec3 specular;
};

LightSample sample_light(Light light, vec3 p) {
    vec3 to_light = light.position.xyz - p * light.position.w;
    vec3 l = safe_normalize(to_light);
    float d = dot(to_light, l);
    return LightSample(
        l,
        light.position.w > 0.0 ? d : HUGE,
        HAS_POSITIONAL_LIGHTS != 0 ? attenuation(light, d) : 1.0,
        HAS_SPOT_LIGHTS != 0 ? spot_factor(light, l) : 1.0,
        light.ambient,
        light.diffuse,
        HAS_BRDF != 0 ? light.diffuse : light.specular);  // a physical light has only one colour
}
