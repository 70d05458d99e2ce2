#!/usr/bin/env bash
# Installs the last commit in each of the four ways, outside the checkout, and runs mathml/present with each.
# Four optimised builds take long; CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_OPT_LEVEL=0 shortens them.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git clone --quiet "$(dirname "$0")/.." "$scratch/checkout"
cd "$scratch"
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}
formula='<math><apply><power/><ci>a</ci><cn>2</cn></apply></math>'

# The first argument names the way; the others are a command that must display the formula.
expect_display() {
    local output
    output=$("${@:2}" <<<"$formula")
    [[ $output == *"<msup>"* ]] || { echo "FAILED  $1: $output"; exit 1; }
    echo "ok      $1"
}

# Installs a Python requirement into a new environment, and tries the command and the module.
try_pip() {
    python3 -m venv "$1"
    "$1/bin/pip" install --quiet --no-cache-dir --disable-pip-version-check "$2"
    expect_display "pip, $1: the command" "$1/bin/omega" run mathml/present
    expect_display "pip, $1: the module" "$1/bin/python" -c \
        'import omega, sys; print(omega.Program.load("mathml/present").run(sys.stdin.read()))'
}

cargo install --quiet --locked --git "file://$scratch/checkout" --root from-git
expect_display "cargo install --git" from-git/bin/omega run mathml/present

(cd checkout && cargo package --quiet --locked --no-verify)
tar -xzf "$CARGO_TARGET_DIR"/package/omega-xml-*.crate
cargo install --quiet --locked --path omega-xml-*/ --root from-crate
expect_display "cargo package" from-crate/bin/omega run mathml/present

python3 -m pip wheel --quiet --no-cache-dir --disable-pip-version-check --wheel-dir wheels ./checkout
try_pip wheel wheels/omega_xml-*.whl
try_pip git "git+file://$scratch/checkout"
