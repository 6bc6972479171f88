#!/bin/sh
# Sets up an image that has no cloud-init, with the system's own helpers. It is named on the
# kernel's command line, runs once, and the Pi then restarts.
boot=/boot/firmware
custom=/usr/lib/raspberrypi-sys-mods/imager_custom
. "$boot/brainrover/settings"

"$custom" set_hostname "$name"
"$custom" enable_ssh -k "$key"
# No password: the account stays locked, and only the key opens it.
/usr/lib/userconf-pi/userconf "$user" ''
sh "$boot/brainrover/admit.sh"
if [ -f "$boot/brainrover/wifi.nmconnection" ]; then
    # NetworkManager ignores a profile that others can read.
    install -m 600 "$boot/brainrover/wifi.nmconnection" /etc/NetworkManager/system-connections/
    rm "$boot/brainrover/wifi.nmconnection"
    "$custom" set_wlan_country "$country"
fi
sh "$boot/brainrover/schedule.sh"

sed -i 's| systemd\.[^ ]*||g' "$boot/cmdline.txt"
rm -f "$boot/firstrun.sh"
exit 0
