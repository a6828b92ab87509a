// The triangles' edges: a dark grey, partly transparent, so that a line darkens a bright surface and
// lightens a black one.

layout(location = 0) out vec4 line;

void main() {
    line = vec4(vec3(0.012), 0.6);
}
