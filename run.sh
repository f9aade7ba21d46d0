#!/usr/bin/env bash
# Install if need be, and run `snakemake -j8 all` in this checkout. Arguments are passed on to Snakemake.
set -euo pipefail
. "$(dirname -- "$0")/path.sh"

extra=
if [[ " $* " =~ [\ =/]slurm/?\  ]]; then
    extra=slurm
fi
install_dinword $extra
exec "$python" -P -m dinword run --directory "$checkout" "$@"
