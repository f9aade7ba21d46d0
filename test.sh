#!/usr/bin/env bash
# Install if need be, then check style, types and the direction of imports, and run the tests. Arguments go to pytest.
set -euo pipefail
. "$(dirname -- "$0")/path.sh"

install_dinword test
cd -- "$checkout"
"$python" -m ruff check .
"$python" -m ruff format --check .
"$python" -m mypy
"$python" .venv/bin/lint-imports --no-cache
exec "$python" -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile "$@"
