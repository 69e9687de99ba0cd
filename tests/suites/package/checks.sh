# shellcheck shell=bash
# Sourced by the package tests.

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# Tests set the clock, so SECONDS would jump.
uptime_seconds() {
    local uptime
    read -r uptime _ </proc/uptime
    echo "${uptime%.*}"
}

step() {
    echo "ok so far, at $(uptime_seconds) s; next: $*"
}

eventually() {
    local deadline=$(($(uptime_seconds) + 120))
    until "$@"; do
        (($(uptime_seconds) < deadline)) || fail "gave up waiting for: $*"
        sleep 0.5
    done
}

# prints TEXT COMMAND...: the command succeeds, and its output holds the text.
prints() {
    local output
    output=$("${@:2}" 2>&1) && [[ $output == *"$1"* ]]
}

# refuses TEXT COMMAND...: the command fails, and its output holds the text.
refuses() {
    local output status=0
    output=$("${@:2}" 2>&1) || status=$?
    ((status != 0)) || fail "this should have failed: ${*:2}"
    ((status != 126 && status != 127)) || fail "this could not be run: ${*:2}"
    [[ $output == *"$1"* ]] || fail "${*:2} did not mention \"$1\": $output"
}

# Passes a boot's output on, but for the files that it keeps for the next boot.
keep_files_in() { tee >(sed -n "s/^KEPT //p" >"$1") | grep --line-buffered -v "^KEPT "; }
restore() { echo "base64 -d $1 | tar -C / -xzmf -"; }

manual=$PWD

# manual_block PAGE LANGUAGE: prints the page's code blocks in that language.
manual_block() { sed -n "/^\`\`\`$2\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$manual/$1"; }

# manual_line PAGE START: prints the one shell command of that page that starts so.
manual_line() { manual_block "$1" sh | grep -m 1 "^$2"; }

# follow PAGE START: runs that command. The tests are root already.
follow() {
    local line
    line=$(manual_line "$@") || fail "$1 has no command that starts with: $2"
    eval "${line#sudo }"
}
