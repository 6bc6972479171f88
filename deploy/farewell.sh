#!/bin/sh
# systemd runs this last of all, when the card is already read-only. So its sound means that it is
# safe to pull the plug.
[ "$1" = poweroff ] || exit 0
# lgpio makes a pipe in the working folder.
install -d -o brainrover /run/brainrover && cd /run/brainrover || exit 0
# The journal has ended, so only the console can show how it went.
timeout 30 setpriv --reuid=brainrover --regid=brainrover --init-groups \
    /opt/brainrover/current/bin/brainrover-robot admin farewell 2>&1 | cat >/dev/console
