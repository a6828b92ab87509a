// Low-discrepancy sampling. Independent random points clump and leave gaps. Sobol's points cover the unit
// square evenly at every power of two, so the same number of paths gives less noise.
//
// Each pixel, and each pair of numbers along its paths, gets the same points in another order and with their
// digits permuted (Owen scrambling), which keeps them even but makes any one of them uniformly random.
// Burley 2020, "Practical hash-based Owen scrambling".

#include "../common/random.glsl"

const float BELOW_ONE = 0.99999994;

uint sobol_reversed_index;  // which of the pixel's paths this is
uint sobol_state;           // the same for all of the pixel's paths, and stepped for each pair

// GLSL 3.30 has no bitfieldReverse().
uint reverse_bits(uint x) {
    x = (x & 0x55555555u) << 1u | (x >> 1u) & 0x55555555u;
    x = (x & 0x33333333u) << 2u | (x >> 2u) & 0x33333333u;
    x = (x & 0x0f0f0f0fu) << 4u | (x >> 4u) & 0x0f0f0f0fu;
    x = (x & 0x00ff00ffu) << 8u | (x >> 8u) & 0x00ff00ffu;
    return x << 16u | x >> 16u;
}

// Takes a binary fraction with its first digit in the lowest bit, and gives it with that digit in the
// highest. Sums and products carry only upward, so each digit is flipped by a hash of those before it (Laine
// and Karras 2011).
uint owen_scramble(uint reversed) {
    sobol_state = pcg_step(sobol_state);
    uint x = reversed + pcg_permute(sobol_state);
    x ^= x * 0x6c50b47cu;
    x ^= x * 0xb82f1e52u;
    x ^= x * 0xc7afe638u;
    x ^= x * 0x8d22f6e6u;
    return reverse_bits(x);
}

// The digits of Sobol's first coordinate are the index's bits. Those of the second are the same bits times
// Pascal's triangle, modulo 2.
uint times_pascal(uint x) {
    x ^= (x >> 1u) & 0x55555555u;
    x ^= (x >> 2u) & 0x33333333u;
    x ^= (x >> 4u) & 0x0f0f0f0fu;
    x ^= (x >> 8u) & 0x00ff00ffu;
    return x ^ x >> 16u;
}

// It seeds random() too, which serves the choices that gain little from being even.
void seed_path(uvec2 pixel, uint index) {
    seed_random(uvec3(pixel, index));
    sobol_reversed_index = reverse_bits(index);
    sobol_state = pcg_hash(pixel.x + pcg_hash(pixel.y));
}

// The path's next point in the unit square.
vec2 sobol_2d() {
    uint shuffled = owen_scramble(sobol_reversed_index);
    uint x = owen_scramble(shuffled);
    uint y = owen_scramble(times_pascal(shuffled));
    return vec2(x >> 8u, y >> 8u) / 16777216.0;
}

// Sample reuse: once u has chosen the interval that it lies in, its place within that is uniform again.
float rescaled(float u, float low, float high) {
    return clamp((u - low) / max(high - low, 1e-30), 0.0, BELOW_ONE);
}

// True with that probability. It leaves u fit for another use.
bool choose(inout float u, float probability) {
    bool is_chosen = u < probability;
    u = is_chosen ? rescaled(u, 0.0, probability) : rescaled(u, probability, 1.0);
    return is_chosen;
}
