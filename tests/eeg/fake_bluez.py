"""BlueZ's D-Bus interface on a private bus, with fake Ganglions in range."""

import asyncio
import subprocess
import threading

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from tests.eeg.fake_ganglion import DISCONNECT, RECEIVE, SEND, SERVICE
from tests.needs import need_tool

_ADAPTER = "/org/bluez/hci0"
_DEVICE, _CHARACTERISTIC = "org.bluez.Device1", "org.bluez.GattCharacteristic1"
_RECEIVER, _SENDER = "/service0017/char0018", "/service0017/char001b"
_BUS_CONFIG = """<busconfig><listen>{address}</listen><auth>EXTERNAL</auth>
<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
</policy></busconfig>"""
_BURST = 100  # packets after a pause; dbus-fast hangs up when its socket is full
_SIGNATURES = {bool: "b", str: "s", int: "n", list: "as", bytes: "ay"}


def _variants(**values):
    return {
        key: Variant("o" if str(value).startswith("/") else _SIGNATURES[type(value)], value)
        for key, value in values.items()
    }


def _path(board):
    return f"{_ADAPTER}/dev_{board.address.replace(':', '_')}"


class FakeBlueZ:
    """While `frozen`, it answers nothing."""

    def __init__(self, folder, boards, powered=True):
        self.address, self.boards, self.frozen = f"unix:path={folder}/bus", list(boards), False
        (folder / "bus.conf").write_text(_BUS_CONFIG.format(address=self.address))
        self._daemon = subprocess.Popen(
            [need_tool("dbus-daemon"), f"--config-file={folder}/bus.conf", "--print-address"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._daemon.stdout.readline()
        adapter = _variants(Address="B8:27:EB:00:00:01", Powered=powered, Roles=["central"])
        self._objects = {_ADAPTER: {"org.bluez.Adapter1": adapter}}
        self._scanning, self._notifying = False, set()
        self._ready, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), daemon=True)
        self._thread.start()
        assert self._ready.wait(60)

    def close(self):
        self._closed.set()
        self._thread.join()
        self._daemon.terminate()
        self._daemon.communicate()

    async def _run(self):
        self._bus = await MessageBus(self.address).connect()
        self._bus.add_message_handler(self._answer)
        await self._bus.request_name("org.bluez")
        for board in self.boards:
            if board.connected:  # left so by a program that was killed
                self._advertise(board)
                self._link(board)
        self._ready.set()
        turn = 0
        while not self._closed.is_set():
            await asyncio.sleep(0.004)
            turn += 1
            for board in [] if self.frozen else self.boards:
                if self._scanning and board.advertising and turn % 8 == 0:
                    self._advertise(board)
                if board.connected and not board.on:
                    self._unlink(board)
                for packet in board.due()[-_BURST:] if board in self._notifying else ():
                    self._change(_path(board) + _RECEIVER, _CHARACTERISTIC, Value=packet)
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()

    def _signal(self, path, interface, member, signature, body):
        interface = f"org.freedesktop.DBus.{interface}"
        self._bus.send(Message.new_signal(path, interface, member, signature, body))

    def _add(self, path, interface, **values):
        self._objects[path] = {interface: _variants(**values)}
        self._signal(
            "/", "ObjectManager", "InterfacesAdded", "oa{sa{sv}}", [path, self._objects[path]]
        )

    def _change(self, path, interface, **values):
        changed = _variants(**values)
        self._objects[path][interface].update(changed)
        self._signal(path, "Properties", "PropertiesChanged", "sa{sv}as", [interface, changed, []])

    def _advertise(self, board):
        if _path(board) not in self._objects:
            names = {"Address": board.address, "Name": board.name, "Alias": board.name}
            flags = dict.fromkeys(["Connected", "Paired", "ServicesResolved"], False)
            self._add(_path(board), _DEVICE, Adapter=_ADAPTER, UUIDs=[SERVICE], **names, **flags)
        self._change(_path(board), _DEVICE, RSSI=-60)

    def _link(self, board):
        device = _path(board)
        service = f"{device}/service0017"
        self._change(device, _DEVICE, Connected=True)
        self._add(service, "org.bluez.GattService1", UUID=SERVICE, Device=device, Primary=True)
        for path, uuid, flags in [
            (device + _RECEIVER, RECEIVE, ["read", "notify"]),
            (device + _SENDER, SEND, ["write-without-response", "write"]),
            (f"{service}/char001d", DISCONNECT, ["write-without-response", "write"]),
        ]:
            self._add(path, _CHARACTERISTIC, UUID=uuid, Service=service, Flags=flags, Value=b"")
        self._change(device, _DEVICE, ServicesResolved=True)

    def _unlink(self, board):
        board.disconnect()
        self._notifying.discard(board)
        self._change(_path(board), _DEVICE, ServicesResolved=False, Connected=False)

    def _answer(self, message):
        if message.message_type != MessageType.METHOD_CALL:
            return None
        if self.frozen:
            return True
        member = message.member
        board = next((b for b in self.boards if message.path.startswith(_path(b))), None)
        if member == "GetManagedObjects":
            return Message.new_method_return(message, "a{oa{sa{sv}}}", [self._objects])
        if member in ("StartDiscovery", "StopDiscovery"):
            self._scanning = member == "StartDiscovery"
        elif member == "Connect" and board.advertising:
            board.connect()
            self._link(board)
        elif member == "Disconnect":
            self._unlink(board)
        elif member == "StartNotify" and board.connected and message.path.endswith(_RECEIVER):
            self._notifying.add(board)
        elif member == "WriteValue" and board.connected and message.path.endswith(_SENDER):
            board.command(bytes(message.body[0]))
        elif member != "SetDiscoveryFilter":
            return Message.new_error(message, "org.bluez.Error.Failed", "Not connected")
        return Message.new_method_return(message)
