#!/bin/sh
# Leaves the installation to a service, which waits for the network and outlasts a power cut.
set -e
install -m 644 /boot/firmware/brainrover/brainrover-install.service /etc/systemd/system/
systemctl enable brainrover-install.service
