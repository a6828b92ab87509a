// Eye-dome lighting (Boucheny 2009), for points that have no normals. A point is darkened by how far its
// neighbours in the picture stand in front of it, which shades slopes and outlines what is near.

#include "../common/view.glsl"

#if EYE_DOME_LIGHTING && POINTS && !HAS_NORMALS

uniform sampler2D cloud_depths;  // along the view direction; 0 where there is no point

const int EYE_DOME_NEIGHBOURS = 16;
const float MAX_EYE_DOME_SLOPE = 3.0;  // or what shows through a gap would be black

float eye_dome(vec3 p, vec2 pixel) {
    float reach = max(0.5 * view.max_point_size, 2.0);  // in pixels; tiles overlap by as much
    float slopes = 0.0;
    for (int i = 0; i < EYE_DOME_NEIGHBOURS; i++) {
        vec2 u = lattice_point(i, EYE_DOME_NEIGHBOURS);
        float radius = reach * mix(0.5, 1.0, u.x);
        vec2 neighbour = pixel + radius * vec2(cos(2.0 * PI * u.y), sin(2.0 * PI * u.y));
        neighbour = clamp(neighbour, vec2(0.0), view.picture_size - 1.0);
        float depth = texelFetch(cloud_depths, ivec2(neighbour), 0).x;
        float slope = (-p.z - depth) / (radius * pixel_width(-p.z));
        if (depth > 0.0) slopes += clamp(slope, 0.0, MAX_EYE_DOME_SLOPE);
    }
    return exp(-slopes / float(EYE_DOME_NEIGHBOURS));
}

#else

float eye_dome(vec3 p, vec2 pixel) {
    return 1.0;
}

#endif
