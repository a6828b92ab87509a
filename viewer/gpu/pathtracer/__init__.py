"""The path tracer's Python side. The tracing itself is in shaders/pathtracer."""
