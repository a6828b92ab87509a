"""The most that is accepted. Past these, input is refused before it takes the memory."""

LIGHTS = 128
SHADOWS = 8
TRANSPARENT_LAYERS = 64  # behind one pixel; more are drawn, but in no order
BRDF_PARAMETERS = 16
SWEEP_VALUES = 32
BOUNCES = 128
TRACED_TRIANGLES = 10_000_000
TRIANGLES = 100_000_000  # or points; in a file and in a scene, with each instance counted
INSTANCES = 1_000_000
NODE_DEPTH = 1000
SHAPE_DETAIL = 512
PICTURE_SIDE = 65_536
PICTURE_PIXELS = 20_000 * 20_000
TEXTURE_PIXELS = 16_384 * 16_384
ALL_TEXTURE_PIXELS = 8 * TEXTURE_PIXELS  # of one mesh file
FILE_BYTES = 16 * 2**30
SCENE_FILE_BYTES = 16 * 2**20
UNPACKED_BYTES = 2 * 2**30
UNPACKED_RATIO = 200  # to the archive's size; meshes pack to about a tenth
MAGNITUDE = 1e18  # of a number in a scene; the product of two still fits a float32
