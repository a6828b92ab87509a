# Shared by the scripts beside it. What they install stays in build/ci, so a second run starts at once.
set -euo pipefail
cd "$(dirname "$0")/.."
make --silent .venv/.dev
tools=$PWD/build/ci

# conda_environment FOLDER [OPTION | PACKAGE]...
conda_environment() {
    [ -d "$1/conda-meta" ] || micromamba create --yes --quiet --override-channels -c conda-forge -p "$@"
}

# pip cannot resolve for another system, nor for the oldest versions.
uv() {
    [ -x "$tools/uv/bin/uv" ] || .venv/bin/python -m pip install --quiet --target "$tools/uv" uv
    UV_NATIVE_TLS=true "$tools/uv/bin/uv" --quiet "$@"
}
