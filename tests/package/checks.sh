# shellcheck shell=bash
# Sourced by the package tests.

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

step() {
    echo "ok so far, at $SECONDS s; next: $*"
}

eventually() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < deadline)) || fail "gave up waiting for: $*"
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
    local output
    ! output=$("${@:2}" 2>&1) || fail "this should have failed: ${*:2}"
    [[ $output == *"$1"* ]] || fail "${*:2} did not mention \"$1\": $output"
}
