// Shadow maps (Williams 1978), filtered (Reeves, Salesin and Cook 1987).

struct Shadow {
    mat3x4 to_light;  // gives x and y from -1 to 1 across a map, at depth 1 if in perspective, and the depth
    vec4 region;      // of the first map in the atlas: its centre and half size
    vec4 optics;      // 1 if in perspective; 1 if a cube of six maps; a texel's width, as x and y count
};

layout(std140) uniform Shadows {
    Shadow shadows[MOST_SHADOWS];
};

uniform sampler2DShadow shadow_atlas;

const float CUBE_MARGIN = 1.02;  // each face sees a little past its edge, for the filter

float tap(float x, float y, float depth) {
    return textureLod(shadow_atlas, vec3(x, y, depth), 0.0);
}

// The share of a light that reaches the surface, whose normal is on the light's side.
float visibility(Light light, Surface s, vec3 l) {
    if (SHADOWS == 0 || light.shadow < 0.0) return 1.0;
    Shadow shadow = shadows[int(max(light.shadow, 0.0))];
    vec3 q = vec4(s.position, 1.0) * shadow.to_light;
    float depth = shadow.optics.y > 0.0 ? max(abs(q.x), max(abs(q.y), abs(q.z))) : q.z;

    // Stepping off the surface by the filter's reach stops acne, and a texel scales with the scene.
    float texel = shadow.optics.z * mix(1.0, depth, shadow.optics.x) / length(shadow.to_light[0].xyz);
    float cosine = max(dot(s.normal, l), 0.0), height = texel * (0.7 + 2.6 * length(cross(s.normal, l)));
    // The step is toward the light, which moves no shadow's edge, until the light grazes too much for that.
    float toward = height / max(cosine, 0.1);
    q += vec4(l * toward + s.normal * (height - toward * cosine), 0.0) * shadow.to_light;

    vec2 centre = shadow.region.xy;
    if (shadow.optics.y > 0.0) {
        vec3 a = abs(q);
        float axis = a.x >= max(a.y, a.z) ? 0.0 : a.y >= a.z ? 1.0 : 2.0;
        q = axis == 0.0 ? q.yzx : axis == 1.0 ? q.zxy : q;
        centre += 2.0 * shadow.region.zw * vec2(axis, q.z < 0.0);
        q = vec3(vec2(q.x * sign(q.z), q.y) / CUBE_MARGIN, abs(q.z));
    }
    vec2 across = q.xy / mix(1.0, q.z, shadow.optics.x);
    if (q.z <= 0.0 || max(abs(across.x), abs(across.y)) > 1.0 - 2.0 * shadow.optics.z) return 1.0;

    // A box of 3x3 texels covers parts of 4x4, which four weighted bilinear taps can read.
    vec2 size = vec2(textureSize(shadow_atlas, 0)), place = (centre + across * shadow.region.zw) * size - 0.5;
    vec2 f = fract(place), low_weight = 2.0 - f, high_weight = 1.0 + f;
    vec2 low = (floor(place) - 0.5 + 1.0 / low_weight) / size, high = (floor(place) + 1.5 + f / high_weight) / size;
    float z = min(q.z, 0.999);
    return (low_weight.y * (low_weight.x * tap(low.x, low.y, z) + high_weight.x * tap(high.x, low.y, z))
        + high_weight.y * (low_weight.x * tap(low.x, high.y, z) + high_weight.x * tap(high.x, high.y, z))) / 9.0;
}
