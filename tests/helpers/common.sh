# shellcheck shell=bash
# Sourced by the scripts that run tests, from the top of the repository.
# shellcheck source=packaging/tools.sh
. packaging/tools.sh

can_install() {
    command -v apt-get >/dev/null && { ((EUID == 0)) || command -v sudo >/dev/null; }
}

can_run_bench() {
    can_install && [[ $(dpkg --print-architecture) == amd64 ]] && grep -qx 'ID=debian' /etc/os-release
}

# Debian would start the players' own services, unless a policy forbids it.
need_packages_but_no_services() {
    has_packages "$@" && return
    local policy=/usr/sbin/policy-rc.d status=0
    [[ ! -e $policy ]] || { need_packages "$@"; return; }
    printf '#!/bin/sh\nexit 101\n' | as_root install /dev/stdin "$policy"
    need_packages "$@" || status=$?
    as_root rm "$policy"
    return "$status"
}

need_players() {
    need_packages_but_no_services mpv mpv-mpris mpd kodi xvfb libgl1-mesa-dri pulseaudio iproute2
}

need_mosquitto() {
    need_packages_but_no_services mosquitto mosquitto-clients
    PATH=$PATH:/usr/sbin
}

# Unpacks a package and its libraries without installing them, which would start its service.
borrow_package() {
    local folder
    folder=$(target_directory)/borrowed/$1
    if [[ ! -d $folder/usr/share/doc/${*: -1} ]]; then
        mkdir -p "$folder"
        apt_get update
        (cd "$folder" && for package; do
            apt-get download -qq "$package" 2>/dev/null && dpkg -x "$package"_*.deb . && rm "$package"_*.deb
        done)
    fi
    PATH=$folder/usr/sbin:$folder/usr/bin:$PATH
}

# Installs a tool from PyPI into the build folder, and puts it on the PATH: need_python_tool NAME VERSION
need_python_tool() {
    local folder
    folder=$(target_directory)/python-tools
    need_packages python3-venv
    [[ -x $folder/bin/pip ]] || /usr/bin/python3 -m venv "$folder"
    "$folder/bin/pip" install --quiet "$1~=$2"
    PATH=$PATH:$folder/bin
}

# Runs command lines, one on each CPU, and prints each one's output in one piece.
in_parallel() {
    # shellcheck disable=SC2016
    printf '%s\0' "$@" | xargs -0 -n 1 -P "$(nproc)" bash -c \
        'output=$(eval "$0" 2>&1); status=$?; printf -- "--- %s\n%s\n--- status %s after %s s\n" "$0" "$output" "$status" "$SECONDS"; exit "$status"'
}

# Runs a build with whatever CPU the tests leave idle, and ends it if the script ends first.
build_in_background() {
    build_log=$(mktemp)
    set -m
    nice -n 19 "$@" >"$build_log" 2>&1 </dev/null &
    builder=$!
    set +m
    trap 'kill -- "-$builder" 2>/dev/null || true; rm -f "$build_log"' EXIT
}

wait_for_build() {
    wait "$builder" || { cat "$build_log" && exit 1; }
    echo "=== the build has ended after $SECONDS s"
}

# Prints the path of the one test or example that `cargo ARGS` builds.
built_program() {
    cargo "$@" --locked --message-format json-render-diagnostics | sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' | tail -n 1
}

# Builds the programs quickly, without link-time optimisation, and prints their folder.
test_programs() {
    local folder
    folder=$(target_directory)/debug
    cargo build --locked --workspace --bins --examples &&
        cc -Wall -Werror -O2 -shared -fPIC -o "$folder/gpio_shim.so" tests/suites/kernel/gpio_shim.c &&
        echo "$folder"
}

# Builds the programs as the package has them, and prints their folder.
release_programs() {
    local target=x86_64-unknown-linux-gnu build
    mapfile -t build < <(release_arguments "$target" x86_64-linux-gnu)
    cargo "${build[@]}" && echo "$(target_directory)/$target/release"
}
