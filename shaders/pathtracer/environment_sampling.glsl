// Importance sampling of the environment: a row is chosen by its brightness, and then a texel in the row,
// each by inverting a cumulative distribution (CDF). So most shadow rays go to the sun, and its shadow is
// clean.

#include "../lighting/environment_map.glsl"
#include "sobol.glsl"

uniform sampler2D environment_cdf;  // a line for each row of the grid, and then one for choosing the row
uniform ivec2 environment_grid;

float cdf_at(int line, int i) {
    return i < 0 ? 0.0 : texelFetch(environment_cdf, ivec2(i, line), 0).r;
}

// The cell that u falls in. u becomes a place within that cell.
int search_cdf(int line, int count, inout float u) {
    int low = 0;
    int high = count - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if (cdf_at(line, middle) > u) high = middle;
        else low = middle + 1;
    }
    u = rescaled(u, cdf_at(line, low - 1), cdf_at(line, low));
    return low;
}

// A direction in view space.
vec3 sample_environment() {
    vec2 u = sobol_2d();
    int row = search_cdf(environment_grid.y, environment_grid.y, u.y);
    int column = search_cdf(row, environment_grid.x, u.x);
    vec2 uv = (vec2(column, row) + u) / vec2(environment_grid);
    float azimuth = 2.0 * PI * (uv.x - 0.5);
    float polar = PI * uv.y;
    return vec3(sin(polar) * sin(azimuth), cos(polar), -sin(polar) * cos(azimuth)) * to_environment;
}

// Per steradian. A cell spans 2 pi / width by pi / height radians, and narrows by sin(polar) toward the
// poles.
float environment_pdf(vec3 direction) {
    vec2 uv = environment_uv(direction);
    ivec2 size = environment_grid;
    ivec2 cell = clamp(ivec2(uv * vec2(size)), ivec2(0), size - 1);
    float of_row = cdf_at(size.y, cell.y) - cdf_at(size.y, cell.y - 1);
    float in_row = cdf_at(cell.y, cell.x) - cdf_at(cell.y, cell.x - 1);
    return of_row * in_row * float(size.x * size.y) / (2.0 * PI * PI * max(sin(PI * uv.y), 1e-6));
}
