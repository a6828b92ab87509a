uniform sampler2D path_sums;  // the sum of the paths
uniform int passes, row;     // rows above `row` have had one pass more

layout(location = 0) out vec4 mean;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    int count = passes + int(here.y < row);
    if (count == 0) discard;
    mean = texelFetch(path_sums, here, 0) / float(count);
}
