#!/bin/sh
# Build an arm64 Debian system, with systemd, udev, sshd and sudo, to stand in for a Pi.
# usage: build-guest.sh bookworm|trixie FOLDER     (as root; writes FOLDER/root.img and vmlinuz)
#
# Packages are unpacked and not configured: their scripts take half an hour under emulation,
# and the little that a boot needs from them is done below.
set -eu
suite=$1
out=$2
mkdir -p "$out"
work=$(mktemp -d "$out/build.XXXXXX")
trap 'rm -rf "$work"' EXIT
root=$work/root

packages=base-files,base-passwd,bash,dash,coreutils,findutils,grep,sed,tar,gzip,hostname,mount
packages=$packages,diffutils,util-linux,libc-bin,login,passwd,libpam-runtime,kmod,dbus,udev,systemd-sysv
packages=$packages,openssh-server,sudo,python3,libstdc++6,avrdude,linux-image-cloud-arm64
packages=$packages,network-manager,polkitd
mmdebstrap --arch=arm64 --variant=extract --include="$packages" "$suite" "$root"
cd "$root"

for folder in bin sbin lib; do
    if [ ! -L $folder ]; then
        if [ -d $folder ]; then cp -a $folder/. usr/$folder/ && rm -r $folder; fi
        ln -s usr/$folder $folder
    fi
done
mv boot/vmlinuz-* "$out/vmlinuz"
depmod -b . "$(ls usr/lib/modules)"
rm -rf usr/share/doc usr/share/man usr/share/locale var/cache/apt var/lib/apt

sed 's/:\*:/:x:/' usr/share/base-passwd/passwd.master >etc/passwd
cp usr/share/base-passwd/group.master etc/group
echo 'sshd:x:100:65534::/run/sshd:/usr/sbin/nologin' >>etc/passwd
echo 'maker:x:1000:100::/home/maker:/bin/bash' >>etc/passwd
# Raspberry Pi OS has this group, for the pins.
echo 'gpio:x:997:' >>etc/group
sed 's/:.*/:*:19000:0:99999:7:::/' etc/passwd >etc/shadow
chmod 600 etc/shadow
install -d -o 1000 -g 100 home/maker
echo 'maker ALL=(ALL) NOPASSWD: ALL' >etc/sudoers.d/maker
for kind in auth account password session; do
    echo "$kind required pam_unix.so" >etc/pam.d/common-$kind
done
cp etc/pam.d/common-session etc/pam.d/common-session-noninteractive
cp usr/share/libc-bin/nsswitch.conf etc/
echo robot >etc/hostname
echo '127.0.0.1 localhost robot' >etc/hosts
echo '/dev/nvme0n1 / ext4 defaults 0 0' >etc/fstab
systemd-id128 new >etc/machine-id
: >etc/resolv.conf
mkdir -p var/log/journal etc/systemd/network

# The test hands its keys to each boot through QEMU's fw_cfg, so the image holds none.
cat >etc/ssh/sshd_config <<END
HostKey /run/sshd/host_key
AuthorizedKeysFile /run/sshd/user_key
PasswordAuthentication no
LoginGraceTime 0
END
mkdir -p etc/systemd/system/ssh.service.d
cat >etc/systemd/system/ssh.service.d/keys.conf <<END
[Service]
ExecStartPre=
ExecStartPre=modprobe qemu_fw_cfg
ExecStartPre=install -m 600 /sys/firmware/qemu_fw_cfg/by_name/opt/host_key/raw /run/sshd/host_key
ExecStartPre=install -m 644 /sys/firmware/qemu_fw_cfg/by_name/opt/user_key/raw /run/sshd/user_key
END
printf '[Match]\nType=ether\n[Network]\nDHCP=ipv4\n' >etc/systemd/network/wired.network
SYSTEMCTL_SKIP_SYSV=1 systemctl --root=. enable ssh.service systemd-networkd.service
# NetworkManager runs for its profiles and its permissions. There is no Wi-Fi for it to manage.
printf '[keyfile]\nunmanaged-devices=*\n' >etc/NetworkManager/conf.d/no-devices.conf
SYSTEMCTL_SKIP_SYSV=1 systemctl --root=. enable NetworkManager.service
# These take minutes under emulation, and nothing here needs them.
rm usr/lib/systemd/system-generators/*
for unit in ldconfig systemd-hwdb-update systemd-journal-catalog-update \
    NetworkManager-wait-online; do
    ln -s /dev/null etc/systemd/system/$unit.service
done

mke2fs -q -t ext4 -d . "$work/root.img" 4G
mv "$work/root.img" "$out/root.img"
