#!/bin/sh
# Makes the account usable with its key alone. It has no password, so nobody could mend it later.
set -e
. /boot/firmware/brainrover/settings
# Some images leave `pi` with no shell, and cloud-init changes none for an account that exists.
usermod --shell /bin/bash "$user"
echo "$user ALL=(ALL) NOPASSWD: ALL" >/etc/sudoers.d/010_brainrover-nopasswd
chmod 440 /etc/sudoers.d/010_brainrover-nopasswd
