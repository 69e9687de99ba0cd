# shellcheck shell=bash
# Sourced after guest.sh by the tests that answer the guided setup on a terminal.
trap '(($? == 0)) || { tail -n 30 /tmp/screen; journalctl --no-pager -n 30 -u "frontpanel*"; }' EXIT
: >/tmp/screen

# shellcheck disable=SC2034
up='\033[A'

# Runs it as `sudo` would for the user owner.
start_setup() {
    rm -f /tmp/keyboard
    : >/tmp/screen
    mkfifo /tmp/keyboard
    # A background job would inherit Ctrl-C as ignored.
    SUDO_USER=owner TERM=xterm SHELL=/bin/sh env --default-signal=INT script -qfec "stty ${size:-cols 200 rows 40}; exec ${command:-frontpanelctl setup}" \
        /tmp/screen </tmp/keyboard >/dev/null &
    setup=$! seen=0
    exec 3>/tmp/keyboard
}

screen_has() {
    screen=$(</tmp/screen)
    [[ ${screen:seen} == *"$1"* ]]
}

# answer TEXT KEYS: waits for the text, and then types.
answer() {
    eventually screen_has "$1"
    seen=${#screen}
    printf '%b' "$2" >&3
}

# agree TEXT...: says yes to each question in turn.
agree() {
    local question
    for question; do answer "$question" 'y\r'; done
}

decline_extras() {
    local question
    for question in Remember temperature 'what is playing'; do answer "$question" 'n\r'; done
}

choose() {
    answer "Type to search" "$1"
    # The list is drawn anew after each key.
    answer "search: $1" '\r'
}

# The last entry but one of the list after a setback.
choose_again() { answer 'Stop, and leave' "$up$up\r"; }

has_ended() { ! kill -0 "$setup" 2>/dev/null; }
ends() { eventually has_ended && wait "$setup"; }
is_cancelled() { if ends; then fail "a cancelled setup succeeded"; fi; }

asks() { screen_has 'Which of these' || screen_has 'Which icon' || screen_has 'Does the panel read' || screen_has 'Remember'; }

# Looks at the chip's LEDs through a board's file, and answers until the extras are asked about.
answer_as_owner_of() {
    local keys
    while eventually asks && ! screen_has Remember; do
        # A list is drawn after its question.
        ! screen_has 'Which icon' || eventually screen_has 'Another icon'
        keys=$(python3 -B tests/suites/addon/owner.py "$1" <<<"${screen:seen}")
        seen=${#screen}
        printf '%b\r' "$keys" >&3
    done
}
