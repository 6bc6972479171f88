#!/bin/sh
# Installs the payload as `brainrover deploy` would, and then frees the boot partition.
set -e
here=/boot/firmware/brainrover
. "$here/settings"
# If someone has deployed in the meantime, theirs is the newer release.
if [ ! -e /opt/brainrover/current ]; then
    work=$(mktemp -d /var/tmp/brainrover.XXXXXX)
    trap 'rm -rf "$work"' EXIT
    tar -xmf "$here/payload.tar" -C "$work"
    (cd "$work" && python3 -B -m brainrover.admin.installer install "$user")
fi
rm "$here/payload.tar"
