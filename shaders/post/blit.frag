// A copy, for blending into another picture.

uniform sampler2D source;
uniform float weight;
uniform ivec2 origin;  // where the source's first pixel goes

layout(location = 0) out vec4 color;

void main() {
    color = weight * texelFetch(source, ivec2(gl_FragCoord.xy) - origin, 0);
}
