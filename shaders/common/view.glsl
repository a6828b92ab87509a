// What Python sends; viewer/gpu/blocks.py packs the same layouts.
// Positions and directions are in view space: the eye is at the origin and looks down -z.

layout(std140) uniform View {
    mat4 projection;
    mat2x3 pixel_to_ray;
    mat3 to_world;  // for directions
    vec4 shown;     // 1 or 0 for the ambient, diffuse and specular terms and for emission
    vec3 ambient;
    float orthographic;  // 1 or 0
    vec3 cue_color;
    float parallel_eye;  // 1 if V is the same at every point
    vec2 cue_range;      // near, far
    vec2 cue_scales;     // at near, at far
    vec3 up;             // the models' own
    float cue_sigmoid;
    float picture_height;
    float most_point_size;
} view;

struct Light {
    vec4 position;  // w = 0: a direction toward the light
    vec3 spot_axis;
    float spot_exponent;
    vec3 attenuation;
    float most_attenuation;
    vec3 ambient;
    float spot_rim;  // versine of the cutoff
    vec3 diffuse;
    float spot_core;  // versine of the angle where the soft rim begins
    vec3 specular;
    float shadow;  // its place in Shadows, or -1
};

layout(std140) uniform Lights {
    Light lights[MAX_LIGHTS];
};
