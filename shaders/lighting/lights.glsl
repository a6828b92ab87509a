// Directional, point, spot and area lights: from which direction each reaches a point, and how strongly.

#include "../common/math.glsl"
#include "form_factor.glsl"

// One struct serves all four types. Its layout is read from here, and Python fills it by name.
struct Light {
    vec4 position;  // homogeneous: w is 1 for a place, and 0 for the direction toward a distant light
    vec3 spot_axis;  // also the direction that an area light faces
    float spot_exponent;
    vec3 attenuation;  // constant, linear and quadratic
    float max_attenuation;
    vec3 ambient;        // A
    float spot_outer;    // 1 - cos of the cutoff angle
    vec3 diffuse;        // D
    float spot_inner;    // 1 - cos of the angle at which the soft edge begins
    vec3 specular;       // S
    float shadow_index;  // among the lights that cast shadows, or -1
    vec3 half_width;     // from an area light's centre to its side and to its top; zero for the other types
    vec3 half_height;
};

layout(std140) uniform Lights {
    Light lights[BLOCK_LIGHTS];  // the first ones: OpenGL 3.3 promises only 16 KB in a uniform block
};

#if MANY_LIGHTS
// One program serves any count and any mix of types, so that adding a light compiles nothing.
uniform sampler2D light_table;   // all of the lights, one to a line. It is slower to read than the block
uniform int light_count;         // which LIGHT_COUNT then stands for
uniform int simple_light_count;  // of those in the block, the ones before the first spot

Light get_light(int i) {
    return UNPACK_LIGHT(light_table, i);
}
#else
Light get_light(int i) {
    return lights[i];
}
#endif

bool is_area(Light light) {
    return light.half_width != vec3(0.0);
}

uniform Lattice lamp_points;  // where each area light is sampled

// From its centre to sample i.
vec3 lamp_offset(Light light, int i) {
    return mat2x3(light.half_width, light.half_height) * (2.0 * point_of(lamp_points, i) - 1.0);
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
    bool is_area;
    mat4x3 corners;  // of an area light, from the point
};

LightSample sample_light(Light light, vec3 p, vec3 n) {
    vec3 to_light = light.position.xyz - p * light.position.w;
    LightSample incident;
    incident.l = safe_normalize(to_light);
    incident.distance = light.position.w > 0.0 ? dot(to_light, incident.l) : HUGE;
    incident.att = HAS_POSITIONAL_LIGHTS != 0 ? attenuation(light, dot(to_light, incident.l)) : 1.0;
    incident.spot = HAS_SPOT_LIGHTS != 0 ? spot_factor(light, incident.l) : 1.0;
    incident.ambient = light.ambient;
    incident.diffuse = light.diffuse;
    incident.specular = HAS_BRDF != 0 ? light.diffuse : light.specular;  // a physical light has one colour
    incident.is_area = HAS_AREA_LIGHTS != 0 && is_area(light);
    vec3 x = light.half_width;
    vec3 y = light.half_height;
    incident.corners = mat4x3(to_light - x - y, to_light + x - y, to_light + x + y, to_light - x + y);
    if (incident.is_area) {
        // For the diffuse term, the rectangle is exactly one distant light along its vector form factor.
        vec3 lit_normal = SIDES_ABS != 0 && dot(n, to_light) < 0.0 ? -n : n;
        vec3 form_factor = vector_form_factor(incident.corners, lit_normal);
        incident.att = dot(light.spot_axis, to_light) < 0.0 ? length(form_factor) : 0.0;
        if (incident.att > 0.0) incident.l = form_factor / incident.att;
    }
    return incident;
}
