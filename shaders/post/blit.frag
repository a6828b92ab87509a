// A copy, for blending into another picture.

uniform sampler2D radiance;
uniform float scale;

layout(location = 0) out vec4 color;

void main() {
    color = scale * texelFetch(radiance, ivec2(gl_FragCoord.xy), 0);
}
