#!/bin/sh
# Holding KEY opens a menu: reboot, power off, or show the IP address. The first two ask again, and
# go ahead only if KEY is pressed within five seconds. Run it as root: power-menu.sh KEY [--session]
set -eu
key=${1:?usage: power-menu.sh KEY [--session]}
bus=${2:-}

panel() { frontpanelctl ${bus:+"$bus"} "$@"; }
is_sure() { panel ask 'SURE?' --keys "$key" --timeout 5s >/dev/null; }

address() {
    ip -o -4 address show scope global | awk '{ sub("/.*", "", $4); print $4; exit }' | grep . || echo 'NO IP'
}

panel keys "$key" | while read -r _ action; do
    [ "$action" = hold ] || continue
    case $(panel menu --timeout 10s REBOOT OFF IP || true) in
    REBOOT) if is_sure; then reboot; fi ;;
    OFF) if is_sure; then poweroff; fi ;;
    IP) panel show --once --priority 30 "$(address)" ;;
    esac
done
