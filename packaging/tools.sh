# shellcheck shell=bash
# Sourced by the scripts that install what they need.

# Debian leaves these folders off a user's PATH.
PATH=$PATH:/usr/sbin:/sbin

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

has_packages() {
    local package
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || return
    done
}

# Builds and tests may run side by side, and apt would fail rather than wait.
apt_get() {
    as_root flock /var/lib/apt env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}

need_packages() {
    has_packages "$@" && return
    echo "Installing $*" >&2
    apt_get update
    apt_get install --no-install-recommends "$@" >/dev/null
}

# The host's package sources, for a root made by mmdebstrap.
apt_sources() {
    find /etc/apt/sources.list /etc/apt/sources.list.d -name '*.list' -o -name '*.sources' 2>/dev/null
}

need_cargo() {
    PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    command -v cargo >/dev/null && return
    echo "Rust is missing: install it from https://rustup.rs" >&2
    return 1
}

# Cargo's arguments for the programs that ship, one per line: release_arguments TARGET GNU_TRIPLET
# The programs are static, so that they run with any C library or none.
release_arguments() {
    local flags="'-Ctarget-feature=+crt-static', '-Clink-arg=-Wl,-T,packaging/cold.ld'"
    case $1 in
    x86_64-*)
        # On ARM the start-up code refers to the unwinding tables, and the linker cannot pack relocations.
        flags+=", '-Clink-arg=-Wl,-T,packaging/small.ld,--no-eh-frame-hdr'"
        # An older linker may pack relocations that its C library then fails to apply.
        if dpkg --compare-versions "$(getconf GNU_LIBC_VERSION | cut -d' ' -f2)" ge 2.36; then
            flags+=", '-Clink-arg=-Wl,-z,pack-relative-relocs'"
        fi
        ;;
    # The default suits only 4 kB pages, and a Raspberry Pi 5's kernel has 16 kB ones.
    armv7-* | arm-*) flags+=", '-Clink-arg=-Wl,-z,max-page-size=65536'" ;;
    esac
    printf '%s\n' build --release --locked -p frontpaneld -p frontpanelctl --target "$1" --config "target.$1.rustflags=[$flags]"
    # A linker for this machine would count for the build scripts too, and each change of CPU would rebuild everything.
    [[ $2 == "$(gcc -dumpmachine)" ]] || printf '%s\n' --config "target.$1.linker='$2-gcc'"
}

target_directory() {
    cargo metadata --no-deps --format-version 1 | sed 's/.*"target_directory":"\([^"]*\)".*/\1/'
}
