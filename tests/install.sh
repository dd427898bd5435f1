#!/usr/bin/env bash
# Installs Crumple in each of the named ways, and runs an example with the result outside the checkout.
#   git      cargo install --git, of the last commit
#   package  what cargo package --workspace makes
#   laptop   --no-default-features; test_laptop.py then holds it against target/release/crumple
set -euo pipefail
cd "$(dirname "$0")/.."

# The ways share their dependencies, starting from a copy of the main build's, which they leave alone.
export CARGO_TARGET_DIR=$PWD/target/install
if [ ! -d "$CARGO_TARGET_DIR" ] && [ -d target/release ]; then
  mkdir -p "$CARGO_TARGET_DIR/release"
  cp -a target/release/{deps,build,.fingerprint} "$CARGO_TARGET_DIR/release"
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The kernels need not be fast here, and give the same bits without optimisation.
quickly=(--config profile.release.package.crumple.opt-level=0 --config profile.release.package.crumple.debug=false)

fail() {
  echo "$*" >&2
  exit 1
}

run_an_example() (
  cd "$(mktemp -d "$scratch/run.XXXXXX")"
  "$1" example tube-crush
  "$1" run tube-crush.k --cycles 20
  "$1" report tube-crush.out
  [ -s tube-crush.out/report.html ] || fail "$1 wrote no report"
)

try_git() {
  cargo install --git "file://$PWD" --rev "$(git rev-parse HEAD)" --locked --root "$scratch/git" "${quickly[@]}" crumple
  run_an_example "$scratch/git/bin/crumple"
}

try_package() {
  local name
  rm -rf "$CARGO_TARGET_DIR/package"
  # Installing it below verifies more than Cargo's own trial build.
  cargo package --workspace --no-verify --allow-dirty
  for name in crumple crumple-partition crumple-sparse; do
    mkdir "$scratch/$name"
    tar -xzf "$CARGO_TARGET_DIR/package/$name"-[0-9]*.crate -C "$scratch/$name" --strip-components 1
  done
  cargo install --path "$scratch/crumple" --root "$scratch/package" "${quickly[@]}" \
    --config "patch.crates-io.crumple-partition.path='$scratch/crumple-partition'" \
    --config "patch.crates-io.crumple-sparse.path='$scratch/crumple-sparse'"
  run_an_example "$scratch/package/bin/crumple"
}

try_laptop() {
  local binary=$CARGO_TARGET_DIR/release/crumple crates
  crates=$(cargo tree --no-default-features --edges no-dev --prefix none)
  ! grep -E '^(mpi|hdf5|bindgen|clang-sys|cmake)' <<<"$crates" || fail "these crates need more than a C compiler"
  cargo build --release --no-default-features "${quickly[@]}"
  run_an_example "$binary"
  CRUMPLE_LAPTOP_BINARY=$binary .venv/bin/python -m pytest -m laptop tests/test_laptop.py
}

[ $# -gt 0 ] || fail "usage: $0 git|package|laptop ..."
for way in "$@"; do
  case $way in
    git | package | laptop) "try_$way" ;;
    *) fail "usage: $0 git|package|laptop ..." ;;
  esac
done
