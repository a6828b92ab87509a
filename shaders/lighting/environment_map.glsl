// An environment map (Blinn and Newell 1976): the radiance from every direction, as an equirectangular
// picture. viewer/content/environment prefilters it, that is, blurs it over lobes of each roughness.

#include "../common/math.glsl"

uniform sampler2D environment_image;
uniform sampler2DArray environment_prefiltered;  // for the roughnesses 2, 3 and so on, over ROUGHNESS_STEPS
uniform mat3 to_environment;                     // from view space to its own axes, where y is up
uniform float environment_intensity;

// Longitude and latitude, from 0 to 1.
vec2 environment_uv(vec3 direction) {
    vec3 d = to_environment * direction;
    return vec2(0.5 + atan(d.x, TINY - d.z) / (2.0 * PI), atan(length(d.xz), d.y) / PI);
}

vec3 environment_radiance(vec3 direction) {
    return environment_intensity * textureLod(environment_image, environment_uv(direction), 0.0).rgb;
}

// The picture's own mean over about that solid angle, without the intensity.
vec3 radiance_over(vec3 direction, float solid_angle) {
    float texels = sqrt(solid_angle) * float(textureSize(environment_image, 0).x) / (2.0 * PI);
    return textureLod(environment_image, environment_uv(direction), log2(max(texels, 1.0))).rgb;
}

// The mean over a lobe. For the narrowest lobes, the picture's own mipmaps serve.
// Alpha is the part of it that comes from the bright sources of environment.glsl.
vec4 blurred_environment(vec3 direction, float roughness) {
    vec2 uv = environment_uv(direction);
    float texels = 4.0 * roughness * roughness * float(textureSize(environment_image, 0).x) / (2.0 * PI);
    float layer = roughness * float(ROUGHNESS_STEPS) - 2.0;
    vec4 finer = layer < 0.0
        ? textureLod(environment_image, uv, log2(max(texels, 1.0)))
        : textureLod(environment_prefiltered, vec3(uv, floor(layer)), 0.0);
    vec4 coarser = textureLod(environment_prefiltered, vec3(uv, floor(layer) + 1.0), 0.0);
    return environment_intensity * mix(finer, coarser, layer < -1.0 ? 0.0 : fract(layer));
}

// E / pi: the mean over the cosine lobe.
vec3 prefiltered_irradiance(vec3 n) {
    return HAS_ENVIRONMENT != 0 ? blurred_environment(n, 1.0).rgb : vec3(0.0);
}
