#!/bin/sh
# Installs the system packages that a test suite needs: `test`, or `pi` for `make test-pi`.
# Where it cannot, it says what is missing, and the suites that need those tools skip aloud.
# Under CI that is a failure.
set -eu

case $1 in
test)
    packages="git gcc libc6-dev gcc-avr avr-libc arduino-core-avr arduino-builder avrdude libsimavr-dev libelf-dev
        dbus openssh-client openssh-server mtools dosfstools e2fsprogs fdisk systemd xz-utils"
    # Ubuntu's browser is a snap, under another package name.
    if ! command -v chromium >/dev/null && ! command -v chromium-browser >/dev/null; then
        if grep -qs '^ID=ubuntu' /etc/os-release; then
            packages="$packages chromium-browser"
        else
            packages="$packages chromium"
        fi
    fi
    ;;
pi) packages="openssh-client e2fsprogs mmdebstrap kmod qemu-system-arm qemu-utils ipxe-qemu" ;;
esac

give_up() {
    echo "$1" >&2
    [ -z "${CI:-}" ] || exit 1
    echo "Suites that need a missing tool will be skipped." >&2
    exit 0
}

# shellcheck disable=SC2086,SC2116
command -v apt-get >/dev/null ||
    give_up "This is not Debian or Ubuntu. Install your system's equivalents of: $(echo $packages)"

missing=
for package in $packages; do
    dpkg-query --show --showformat '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing:$missing"
[ "$(id -u)" = 0 ] && sudo= || sudo=sudo
# shellcheck disable=SC2086
{
    $sudo apt-get update -qq &&
        $sudo env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --yes --no-install-recommends $missing >/dev/null
} || give_up "Could not install:$missing"
