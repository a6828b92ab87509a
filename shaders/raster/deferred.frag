// Deferred shading, second pass: each pixel is lit once from the G-buffer, however many triangles hit it.
//
// With multisampling, a pixel whose samples are all alike is lit once, from their mean. Only one on an edge
// is lit for each sample (Thibieroz 2009, "Deferred shading with multisampling anti-aliasing in DirectX 10").

#include "gbuffer.glsl"
#include "output.glsl"

#if GBUFFER_SAMPLES > 1
uniform sampler2DMS g_buffer[GBUFFER_LAYERS];
#else
uniform sampler2D g_buffer[GBUFFER_LAYERS];
#endif

// The layers as columns. The first is zero where the mesh was not drawn, and the others are not cleared.
mat4 fetch_sample(int i) {
    ivec2 here = ivec2(gl_FragCoord.xy);
    mat4 g = mat4(texelFetch(g_buffer[0], here, i), vec4(1.0), vec4(1.0), vec4(1.0));
#if GBUFFER_LAYERS > 1
    g[1] = texelFetch(g_buffer[1], here, i);
#endif
#if GBUFFER_LAYERS > 2
    g[2] = texelFetch(g_buffer[2], here, i);
    g[3] = texelFetch(g_buffer[3], here, i);
#endif
    return g;
}

vec3 lit_sample(mat4 g) {
    GBufferSample point = unpack_gbuffer(g);
    Surface s = make_surface(point_at(gl_FragCoord.xy, point.depth), point.normal, material, point.maps);
    s.bulge = point.bulge;
    return shown_radiance(s, evaluate_lights(s));
}

#if GBUFFER_SAMPLES > 1

// Whether two samples are of one smooth surface: the normals within 10 degrees, the depths within 2 pixels.
bool are_alike(vec4 a, vec4 b) {
    return dot(a.xyz, b.xyz) > 0.985 && abs(a.w - b.w) < 2.0 * pixel_width(a.w);
}

// The mean of the samples that the mesh covers. Either the depth test writes it to just those, or it is
// blended over a picture with one sample, by the fraction that they are.
void main() {
    mat4 sum = mat4(0.0);
    vec4 last = vec4(0.0);
    float count = 0.0;
    bool is_edge = false;
    for (int i = 0; i < GBUFFER_SAMPLES; i++) {
        mat4 g = fetch_sample(i);
        bool is_covered = g[0] != vec4(0.0);
        bool differs = !are_alike(last, g[0]);
        is_edge = is_edge || (is_covered && count > 0.0 && differs);
        last = is_covered ? g[0] : last;
        if (is_covered) sum += g;
        count += float(is_covered);
    }
    if (count == 0.0) discard;
    mat4 g = sum / count;
    g[0].xyz = safe_normalize(g[0].xyz) * (NEEDS_BULGE != 0 ? length(last.xyz) : 1.0);

    vec3 radiance = vec3(0.0);
    for (int i = 0; i < (is_edge ? GBUFFER_SAMPLES : 1); i++) {
        if (is_edge) g = fetch_sample(i);
        if (g[0] != vec4(0.0)) radiance += lit_sample(g) / (is_edge ? count : 1.0);
    }
    write_pixel(radiance, WRITE_COVERAGE != 0 ? count / float(GBUFFER_SAMPLES) : 1.0);
}

#else

void main() {
    write_pixel(lit_sample(fetch_sample(0)), material.opacity);
}

#endif
