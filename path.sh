# Sourced by run.sh and test.sh. `install_dinword [EXTRA]` makes .venv with the tested versions of everything, and
# does nothing when it is up to date. Set PYTHON to choose the interpreter.

checkout=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
python=$checkout/.venv/bin/python

# One of Snakemake's dependencies has no wheel, and setuptools takes braces and dollar signs in a path for variables.
build_under_a_plain_name() {
    local plain
    plain=$(mktemp -d)
    ln -s "$checkout/.venv" "$plain/venv"
    "$plain/venv/bin/python" -m pip install -q --disable-pip-version-check --no-deps "$1"
    rm -r "$plain"
}

install_dinword() {
    local stamp=$checkout/.venv/installed-${1:-base} wanted
    wanted=$({ echo "$checkout"; cat "$checkout/pyproject.toml" "$checkout/conf/versions.txt"; } | cksum)
    if [[ -f $stamp && $(<"$stamp") == "$wanted" ]]; then
        return
    fi
    if ! "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "error: dinword needs Python 3.11 or later; name one, as in PYTHON=python3.12 $0" >&2
        return 1
    fi
    echo "Installing into $checkout/.venv; this takes a minute or two, once." >&2
    "${PYTHON:-python3}" -m venv "$checkout/.venv"
    if [[ $checkout == *[{}\$]* ]]; then
        build_under_a_plain_name connection_pool
    fi
    (cd -- "$checkout" && "$python" -m pip install -q --disable-pip-version-check -c conf/versions.txt -e ".${1:+[$1]}")
    "$python" -m compileall -q "$checkout/dinword"  # every job starts Python anew, and it may be told to cache nothing
    echo "$wanted" >"$stamp"
}
