#!/bin/sh
# Shows a volume level for two seconds, over whatever is there: volume.sh LEVEL [--user]
set -eu
level=${1:?usage: volume.sh LEVEL [--user]}

# The same id each time, so that a new level replaces the last and restarts the timeout.
busctl "${2:---system}" -- call org.frontpanel1 /org/frontpanel1/panels/main org.frontpanel1.Panel \
    Show 'ssa{sv}' volume "$level" 3 priority i 50 timeout_ms u 2000 align s right
