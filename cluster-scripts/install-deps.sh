#!/usr/bin/env bash
# Installs what Crumple needs and is missing. With --tests, also the Python environment in .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

have() { command -v "$1" >/dev/null; }

# Clusters usually supply MPI and HDF5 as modules, which no package manager knows of.
libraries_on_path() {
  have cc && have pkg-config && have mpicc && { have h5pcc || [ -n "${HDF5_DIR:-}" ]; }
}

install_debian_packages() {
  local packages=(build-essential pkg-config openmpi-bin libopenmpi-dev libhdf5-openmpi-dev libclang-dev python3-venv)
  # For implicit runs on several ranks. MUMPS is slow on the reference BLAS that it would bring.
  packages+=(libmumps-dev libopenblas0-pthread)
  local missing=() sudo=() package
  [ "$*" != --tests ] || packages+=(gfortran)
  # Only Debian has it under this name, and the tests skip the report's page without it.
  [ "$*" != --tests ] || ! grep -qx ID=debian /etc/os-release || packages+=(chromium)
  for package in "${packages[@]}"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0

  echo "Installing ${missing[*]}"
  [ "$(id -u)" -eq 0 ] || sudo=(sudo)
  if "${sudo[@]}" apt-get update &&
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"; then
    return 0
  fi
  libraries_on_path || fail "Could not install them. As root, run: apt-get install ${missing[*]}" \
    "For one machine, 'cargo build --release --no-default-features' needs only a C compiler."
  echo "Could not install them; going on with the MPI and HDF5 that are on the path." >&2
}

check_other_system() {
  libraries_on_path || fail \
    "Crumple needs a C compiler, pkg-config, MPI, parallel HDF5 and libclang; its tests need Python 3.10 and gfortran." \
    "  Fedora, RHEL: dnf install gcc make pkgconf openmpi-devel hdf5-openmpi-devel clang-devel" \
    "                module load mpi/openmpi-\$(uname -m)" \
    "  macOS:        brew install pkgconf open-mpi hdf5-mpi" \
    "  A cluster:    load its MPI, parallel HDF5 and LLVM modules" \
    "mpicc must be on the path, and so must h5pcc unless HDF5_DIR names HDF5's folder." \
    "Implicit runs on several ranks also need MUMPS 5.3 or later, as a shared library for that MPI, and a fast BLAS." \
    "  Fedora, RHEL: dnf install MUMPS-openmpi-devel openblas" \
    "  Elsewhere:    load or build it, and name its folder in MUMPS_DIR" \
    "For one machine, 'cargo build --release --no-default-features' needs only the C compiler."
}

check_rust() {
  local needed found
  needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
  have cargo || fail "Crumple needs Rust $needed or later. Install it from https://rustup.rs and open a new shell."
  found=$(cargo --version | cut -d ' ' -f 2)
  printf '%s\n' "$needed" "$found" | sort -C -V ||
    fail "Crumple needs Rust $needed or later, not $found. Run 'rustup update', or see https://rustup.rs."
}

install_python_environment() {
  # The copy of the list is made last, so an interrupted install is done again.
  cmp -s tests/requirements.txt .venv/requirements.txt && [ -x .venv/bin/python ] && return 0
  echo "Installing the tests' Python packages in .venv"
  python3 -m venv --clear .venv
  .venv/bin/python -m pip install --quiet --disable-pip-version-check -r tests/requirements.txt
  cp tests/requirements.txt .venv/requirements.txt
}

case "$*" in
  "" | --tests) ;;
  *) fail "usage: $0 [--tests]" ;;
esac

if have apt-get && have dpkg-query; then install_debian_packages "$@"; else check_other_system; fi
check_rust
[ "$*" != --tests ] || install_python_environment
