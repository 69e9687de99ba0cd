# shellcheck shell=bash
# Sourced by the package tests that run inside `tests/testbench/run --systemd`.
# shellcheck source=tests/suites/package/checks.sh
. "$(dirname "$0")/checks.sh"
trap 'fail "line $LINENO: $BASH_COMMAND"' ERR
trap '(($? == 0)) || journalctl --no-pager -n 40 -t frontpaneld -t frontpanelctl' EXIT

# shellcheck disable=SC2034
config=/etc/frontpanel/frontpanel.toml

as() { setpriv --reuid "$1" --regid "$1" --init-groups "${@:2}"; }
unit() { systemctl show --value -p "$1" "${2:-frontpaneld}"; }
unit_is() { [[ $(unit "$1" "${3:-}") == "$2" ]]; }
shows() { [[ $(chip get on) == 1 && $(chip get grids) == "$1"* ]]; }
status_has() { prints "$1" frontpanelctl status --json; }
says_hello() { follow README.md 'frontpanelctl show' && status_has '"visible_text":"HELLO"'; }
# evtest exits with 10 for a key that is down, and with 1 if it cannot tell.
key_is_down() {
    local status=0
    evtest --query "/dev/input/$(grep -A5 '"frontpanel main"' /proc/bus/input/devices | grep -o 'event[0-9]*')" EV_KEY "$1" || status=$?
    ((status == 10))
}
no_violations() { [[ $(chip get violations) == 0 ]] || fail "$(chip state)"; }
shows_the_time_as() { date -s 12:34:00 >/dev/null && sleep 0.2 && shows "$1"; }

# A guest's disk does not outlast it, so files travel to the next boot through the output.
keep_for_next_boot() { echo "KEPT $(tar -C / -czf - "$@" | base64 -w 0)"; }
