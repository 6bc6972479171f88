"""Stands in for systemctl and nmcli, so that no test touches this machine's power or network.

tests/pi/ runs the real ones.
"""

from brainrover.core.errors import BrainroverError
from brainrover.core.wifi import HOTSPOT_ID, HOTSPOT_UUID


class FakeSystem:
    def __init__(self, **in_reach):
        self.in_reach = in_reach  # the password of each network
        self.profiles = {HOTSPOT_UUID: {"con-name": HOTSPOT_ID, "ssid": "rover-ab12"}}
        self.active, self.power, self.refuses = HOTSPOT_UUID, [], False

    def __call__(self, *command):
        if self.refuses:
            raise BrainroverError("Access denied")
        match command:
            case ("systemctl", *_, verb):
                self.power.append(verb)
            case ("nmcli", *_, "connection", "show"):
                rows = ["1:Wired\\: 1:802-3-ethernet:activated"]
                for key, profile in self.profiles.items():
                    state = "activated" * (key == self.active)
                    rows.append(f"{key}:{profile['con-name']}:802-11-wireless:{state}")
                return "\n".join(rows) + "\n"
            case ("nmcli", *_, "show", "uuid", key):
                return self.profiles[key]["ssid"] + "\n"
            case ("nmcli", *_, "list", "--rescan", _):
                names = (name.replace("\\", "\\\\").replace(":", "\\:") for name in self.in_reach)
                return "".join(f"{9 + n}:{name}\n" for n, name in enumerate(["", *names]))
            case ("nmcli", "connection", "add", *words):
                profile = dict(zip(words[::2], words[1::2], strict=True))
                self.profiles[profile["connection.uuid"]] = profile
            case ("nmcli", "connection", "modify", "uuid", key, name, value):
                self.profiles[key] |= {name: value, "save": "yes"}
            case ("nmcli", "connection", "delete", "uuid", key):
                del self.profiles[key]
            case ("nmcli", *_, "up", "uuid", key):
                self._up(key)
            case _:
                raise AssertionError(command)
        return ""

    def _up(self, key):
        self.active, profile = None, self.profiles[key]
        password = profile.get("wifi-sec.psk", "")
        if key != HOTSPOT_UUID and self.in_reach.get(profile["ssid"]) != password:
            raise BrainroverError("Error: Connection activation failed.")
        self.active = key
