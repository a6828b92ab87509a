// The Monte Carlo estimate: the sum of each pixel's paths, divided by their count.

uniform sampler2D path_sums;
uniform int passes;  // every pixel has that many paths
uniform int row;     // and those above this row have one more

layout(location = 0) out vec4 mean;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    int count = passes + int(here.y < row);
    if (count == 0) discard;  // the rasterised picture stays until the first path arrives
    mean = texelFetch(path_sums, here, 0) / float(count);
    mean.a = clamp(mean.a, 0.0, 1.0);  // a shadow floor's is only an estimate
}
