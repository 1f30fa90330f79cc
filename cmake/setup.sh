# shellcheck shell=bash
# The system packages that btexp needs, and installing them. Sourced by jobs/quickstart.sh,
# tests/run.sh and .ci/run.

# A group's packages on Debian and Ubuntu.
packages_of() {
    case $1 in
    build)
        echo gcc libc6-dev make cmake pkg-config libopenmpi-dev openmpi-bin libfftw3-dev \
            libfftw3-mpi-dev libscalapack-openmpi-dev libopenblas-dev libhdf5-openmpi-dev \
            libmatio-dev libzip-dev libexpat1-dev zlib1g-dev
        ;;
    plots) echo python3 python3-h5py python3-matplotlib ;;
    tests)
        echo g++ git libcmocka-dev "$(arb_package)" python3-pytest python3-scipy python3-mpmath \
            python3-pandas python3-mpi4py python3-pip python3-venv r-base-core r-cran-matrix \
            python3-openpyxl \
            octave slurmctld slurmd slurm-client munge iproute2 locales file dpkg-dev
        ;;
    checks)
        echo clang clang-format clang-tidy libclang-rt-dev shellcheck flake8 mypy r-cran-lintr
        ;;
    esac
}

# The same, for a reader on another system.
needs_of() {
    case $1 in
    build)
        echo "a C11 compiler, make, CMake 3.18, MPI, FFTW 3.3 with MPI, parallel HDF5, OpenBLAS,"
        echo "ScaLAPACK, libzip, expat, and matio with zlib for .mat files"
        ;;
    plots) echo "for plots: Python 3 with h5py and Matplotlib" ;;
    tests)
        echo "for the tests: a C++ compiler, pkg-config, cmocka, Arb or FLINT 3, pytest, SciPy,"
        echo "mpmath, pandas, openpyxl, mpi4py, pip, Octave, R with Matrix, SLURM, MUNGE and iproute2"
        ;;
    checks) echo "for the checks: Clang with format and tidy, ShellCheck, flake8, mypy and lintr" ;;
    esac
}

# Arb became a part of FLINT in version 3.
arb_package() {
    local version
    version=$(LC_ALL=C apt-cache policy libflint-dev | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
    if dpkg --compare-versions "${version:-0}" ge 3; then
        echo libflint-dev
    else
        echo libflint-arb-dev
    fi
}

missing_packages() {
    local group package
    for group; do
        for package in $(packages_of "$group"); do
            [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
                echo "$package"
        done
    done
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# The tests start a SLURM of their own, so the packages' daemons are neither started nor left to
# start at boot. A policy-rc.d that is already there is the administrator's, and decides.
install_without_daemons() (
    local policy=/usr/sbin/policy-rc.d package
    if [[ ! -e $policy && ! -L $policy ]]; then
        trap 'as_root rm -f /usr/sbin/policy-rc.d' EXIT
        printf '#!/bin/sh\nexit 101\n' | as_root tee "$policy" >/dev/null || exit
        as_root chmod 755 "$policy" || exit
    fi
    as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
        apt-get install -y -qq --no-install-recommends --no-remove -o DPkg::Lock::Timeout=300 \
        -o Dpkg::Use-Pty=0 "$@" </dev/null || exit
    for package; do
        if [[ $package =~ ^(munge|slurmd|slurmctld)$ && -d /run/systemd/system ]]; then
            as_root systemctl --quiet disable "$package" || exit
        fi
    done
)

list_needs() {
    local group
    echo "$1 btexp needs:"
    shift
    for group; do needs_of "$group" | sed 's/^/    /'; done
    echo "Going on with what is here; docs/install.md says how to point CMake at a library."
} >&2

# Installs what the named groups lack. Where it may not, it lists the needs and lets the build try,
# because a cluster has its libraries in modules.
install_packages() {
    local missing
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        list_needs "This is not Debian or Ubuntu, so nothing is installed." "$@"
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    if ! as_root true 2>/dev/null; then
        echo "As root, run: apt-get install --no-install-recommends ${missing[*]}" >&2
        list_needs "Without root or sudo, nothing is installed." "$@"
        return
    fi
    # One dead source fails the update, though the others may have all that is needed.
    as_root apt-get update -qq || echo "Some package lists could not be updated." >&2
    mapfile -t missing < <(missing_packages "$@")
    echo "Installing, which may take a few minutes: ${missing[*]}" >&2
    install_without_daemons "${missing[@]}" >/dev/null
}

# Capped, to be polite on a login node.
job_count() {
    local cores
    cores=$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
    echo $((cores < 16 ? cores : 16))
}
