"""UDP sockets that never block, and take a bounded amount at a time."""

import socket
from collections import Counter
from collections.abc import Sequence
from ipaddress import IPv4Address
from typing import NamedTuple

from ..errors import TrueTakeError
from .settings import LOOPBACK

LARGEST_PACKET_BYTES = 8192
MOST_PACKETS, MOST_BYTES = 2048, 2**18  # taken in one poll
_MOST_READS = 2 * MOST_PACKETS  # what is left waits in the system's buffer, which has its own bound
_LARGEST_DATAGRAM_BYTES = 2**16
_BUFFER_BYTES = 2**21


class MalformedError(ValueError):
    """A packet that is dropped and counted."""


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        return IPv4Address(self.host).is_loopback


def parse_host(text: str) -> str:
    """Numbers only, as looking a name up would block."""
    try:
        return LOOPBACK if text.strip() == "localhost" else str(IPv4Address(text.strip()))
    except ValueError:
        raise TrueTakeError(f"'{text}' is no IPv4 address: write it in numbers, as in {LOOPBACK}.") from None


def parse_port(text: str, lowest: int = 0) -> int:
    if not (text.isdecimal() and len(text) < 6 and lowest <= int(text) < 2**16):
        raise TrueTakeError(f"'{text}' is no port: give a number from {lowest} to 65535, as in {LOOPBACK}:9000.")
    return int(text)


def parse_targets(text: str) -> list[Address]:
    """A port alone is on this computer."""
    pieces = [each.strip().rpartition(":") for each in text.split(",")]
    return [Address(parse_host(host or LOOPBACK), parse_port(port, 1)) for host, _, port in pieces]


def check_reach(addresses: Sequence[Address], *, is_online: bool) -> None:
    for each in addresses:
        if not (is_online or each.is_loopback):
            raise TrueTakeError(
                f"{each.host} reaches beyond this computer, and Blender is offline: use {LOOPBACK}, or tick "
                "Preferences > System > Network > Allow Online Access (--online-mode)."
            )


def drops_text(drops: Counter[str]) -> str:
    return "Dropped: " + ", ".join(f"{count:,} {why}" for why, count in sorted(drops.items())) + "." if drops else ""


class Inbox:
    def __init__(self, address: Address) -> None:
        self.drops: Counter[str] = Counter()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setblocking(False)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            self._socket.bind(address)
        except OSError as error:
            self.close()
            raise TrueTakeError(
                f"Cannot listen on {address} ({error.strerror}): choose another port, or an address of this computer."
            ) from error
        self.address = Address(*self._socket.getsockname())

    def poll(self) -> list[bytes]:
        packets: list[bytes] = []
        room_bytes = MOST_BYTES
        for _ in range(_MOST_READS):
            try:
                packet = self._socket.recv(_LARGEST_DATAGRAM_BYTES)
            except BlockingIOError:
                break
            if len(packet) > LARGEST_PACKET_BYTES and b"/VMC/" not in packet[:64]:  # a body with a face is larger
                self.drops["oversized"] += 1
            elif len(packets) == MOST_PACKETS or len(packet) > room_bytes:
                self.drops["flooding"] += 1
            else:
                packets.append(packet)
                room_bytes -= len(packet)
        return packets

    def close(self) -> None:
        self._socket.close()


class Outbox:
    def __init__(self, targets: Sequence[Address]) -> None:
        self.targets, self.sent = targets, 0
        self.drops: Counter[str] = Counter()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    def send(self, packet: bytes) -> None:
        """One target that cannot be reached must not cut off the others."""
        for target in self.targets:
            try:
                self._socket.sendto(packet, target)
                self.sent += 1
            except OSError as error:
                self.drops[f"to {target} ({error.strerror})"] += 1

    def close(self) -> None:
        self._socket.close()
