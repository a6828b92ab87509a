// What Python sends; viewer/gpu/blocks.py packs the same layouts.
// Positions and directions are in view space: the eye is at the origin and looks down -z.

layout(std140) uniform View {
    mat4 projection;
    mat2x3 pixel_to_ray;
    vec3 ambient;
    float orthographic;  // 1 or 0
    vec3 cue_color;
    float parallel_eye;  // 1 if V is the same at every point
    vec2 cue_range;      // near, far
    vec2 cue_scales;     // at near, at far
    float cue_sigmoid;
    float picture_height;
} view;

layout(std140) uniform Material {
    vec3 ambient;
    float shininess;
    vec3 diffuse;
    float handedness;  // -1 under a mirroring transform
    vec3 specular;
    float point_spacing;  // in the mesh's own units
    vec3 emission;
    float normal_scale;
    vec4 uv_rows[10];  // two for each map: they multiply (u, v, 1), and w picks the set
    float alpha_cutoff;
} material;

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
};

layout(std140) uniform Lights {
    Light lights[MOST_LIGHTS];
};
