// Shows a picture that is stored top row first, over a chequerboard where it is transparent.

uniform sampler2D picture;

in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    vec4 stored = texture(picture, vec2(uv.x, 1.0 - uv.y));
    float chequer = ((int(gl_FragCoord.x) ^ int(gl_FragCoord.y)) & 16) == 0 ? 0.2 : 0.26;
    color = vec4(mix(vec3(chequer), stored.rgb, stored.a), 1.0);
}
