# Run on the robot before anything is sent to it. Describes the machine, and changes nothing.
root=${BRAINROVER_ROOT:-}
# A 32-bit Raspberry Pi OS may run a 64-bit kernel, so ask for the width of its programs too.
echo "machine=$(uname -m)"
echo "bits=$(getconf LONG_BIT)"
echo "python=$(python3 -I -c 'import sys; print("%d.%d" % sys.version_info[:2])')"
echo "free_kb=$(df -Pk "$root/var/tmp" | { read -r _; read -r _ _ _ free _; echo "$free"; })"
echo "libraries=$(cd "$root/opt/brainrover/libraries" 2>/dev/null && echo *)"
echo "user=$(id -un)"
if [ -d "$root/run/systemd/system" ]; then echo systemd=yes; fi
if ! command -v sudo >/dev/null; then
    echo sudo=missing
elif sudo -k -n true 2>/dev/null; then # -k: a password that was cached will soon lapse
    echo sudo=free
else
    echo sudo=password
fi
