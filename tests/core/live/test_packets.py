import socket
import struct
from collections import Counter
from contextlib import closing, suppress

import numpy as np
import pytest
import synthetic
import vmc_sender
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_bundle import OscBundle
from pythonosc.osc_message_builder import OscMessageBuilder

from truetake.core.errors import TrueTakeError
from truetake.core.live import osc, streams, udp
from truetake.core.live.addresses import parse_routes
from truetake.core.live.packets import Sample, as_osc, as_text, read_samples
from truetake.core.live.poses import read_pose
from truetake.core.live.reckoning import Reckoner
from truetake.core.live.settings import SendSettings
from truetake.core.live.udp import Address, Inbox, MalformedError

SAMPLES = [Sample("thigh.L", 1.5, [0.5, 0.5, -0.5, 0.5]), Sample("Hüfte/1", 1.5, [1, 0, 0, 0, 0, 0, 9.75])]
BODY = next(vmc_sender.packets(synthetic.take())).dgram
POSE = Reckoner("a", [1, 2]).packet(0.0, np.eye(4)[:2], np.zeros(3), SendSettings())


def line(name, time_s):
    return f"{name},{time_s},1,0,0,0".encode()


@pytest.mark.parametrize("encode", [as_osc, as_text])
def test_samples_come_back(encode):
    assert read_samples(encode(SAMPLES)) == SAMPLES


def test_python_osc_reads_our_bundles_and_we_read_its_vmc_trackers():
    assert [each.params for each in OscBundle(as_osc(SAMPLES))] == [each.values for each in SAMPLES]
    builder = OscMessageBuilder("/VMC/Ext/Tra/Pos")
    for value in ("waist", 1.0, 2.0, 3.0, 0.0, 1.0, 0.0, 0.0):
        builder.add_arg(value)
    assert read_samples(builder.build().dgram) == [Sample("waist", None, [0, 0, 1, 0], "unity")]


@pytest.mark.parametrize(
    "packet",
    [
        *(b"a,nan,1,0,0,0", b"a,0,nan,0,0,0", b"a,0,1,0,0,0,inf,0,0", b"a,0,0,0,0,0", b"a,0,1,0,0", b",0,1,0,0,0"),
        line("a" * 64, 0),
        osc.message("/truetake/a/quat", [float("nan"), 0, 0, 0]),
        osc.BUNDLE + bytes(8) + struct.pack(">i", -4),
        as_osc(SAMPLES)[:-4],
    ],
)
def test_malformed(packet):
    with pytest.raises(MalformedError):
        read_samples(packet)


@given(st.sampled_from([b"", as_osc(SAMPLES), as_text(SAMPLES), POSE]), st.integers(0, 130), st.binary(), st.booleans())
def test_any_damage_gives_finite_values_or_is_malformed(packet, at, damage, cuts):
    packet = packet[:at] + damage + (b"" if cuts else packet[at + len(damage) :])
    with suppress(MalformedError):
        assert all(np.isfinite([each.time_s or 0, *each.values]).all() for each in read_samples(packet))
    with suppress(MalformedError):
        assert all(np.isfinite(each).all() for each in read_pose(packet).at(0.0))


def test_oversized_and_flooding_packets_are_counted(monkeypatch):
    monkeypatch.setattr(udp, "MOST_PACKETS", 10)
    with closing(Inbox(Address("127.0.0.1", 0))) as inbox, socket.socket(type=socket.SOCK_DGRAM) as sender:
        for packet in (bytes(9000), *[b"x"] * 25):
            sender.sendto(packet, inbox.address)
        assert len(inbox.poll()) == 10
        assert inbox.drops == {"oversized": 1, "flooding": 15}
        with pytest.raises(TrueTakeError, match="another port"):
            Inbox(inbox.address)


def test_offline_allows_only_loopback():
    udp.check_reach(udp.parse_targets("9000, localhost:1"), is_online=False)
    for host in ("0.0.0.0", "192.0.2.1"):  # only compared: no socket is opened
        with pytest.raises(TrueTakeError, match="Online Access"):
            udp.check_reach([Address(host, 9000)], is_online=False)


def test_names_and_memory_are_bounded(monkeypatch):
    received = streams.Streams("z-up", drops := Counter())
    received.receive([line(name, 0) for name in range(70)], 0.0)
    received.receive([line(0, step / 100) for step in range(1, 20_000)], 1.0)
    assert len(received.by_name) == 64
    assert len(received.attitudes(-np.inf)["0"].times_s) <= 8192
    monkeypatch.setattr(streams, "MOST_RECORDED", 2)
    received.recorded = 0
    received.receive([line(1, step) for step in (0.1, 0.2, 0.3)], 2.0)
    assert drops == {"from too many sensors": 6, "past the longest recording": 1}


def test_clocks_are_joined_and_survive_a_restart():
    received = streams.Streams("z-up", drops := Counter())
    for step in range(100):
        own_s = step / 100
        packets = [line("a", 50 + own_s), line("b", 50 + own_s), line("c", 900 + own_s if step < 50 else own_s)]
        received.receive([b"\n".join(packets), *[line("a", 50)] * (step == 70)], 7 + own_s + step % 3 * 0.004)
    a, b, c = (each.times_s for each in received.attitudes(0).values())
    assert np.array_equal(a, b) and np.allclose(np.diff(a), 0.01)
    assert np.abs(c - a).max() < 0.01 and drops == {"late": 1}


def test_every_sample_of_a_timed_bundle_is_kept():
    received = streams.Streams("z-up", drops := Counter())
    for bundle in range(10):
        quats = [[np.cos(0.01 * k), np.sin(0.01 * k), 0, 0] for k in range(4 * bundle, 4 * bundle + 4)]
        received.receive(
            [osc.bundle(50 + bundle / 50, [osc.message("/truetake/a/quat", e) for e in quats])], bundle / 50
        )
    attitude = received.attitudes(-np.inf)["a"]
    assert not drops and np.arcsin(attitude.quats[:, 1]) == pytest.approx(np.arange(40) / 100, abs=1e-6)
    assert np.diff(attitude.times_s)[3:] == pytest.approx(0.005)


def test_a_text_packet_may_end_in_nul():
    assert read_samples(line("a", 1) + b"\0") == read_samples(line("a", 1))


def test_other_addresses_are_listed_until_they_are_mapped():
    packet = osc.message("/app/phone7/quaternion", [9, 0, 0.6, 0, 0.8])
    for routes, unknown in (("", ["/app/phone7/quaternion"]), ("/a=b, /app/*/quaternion=pelvis:_xyzw", [])):
        (received := streams.Streams("z-up", Counter(), parse_routes(routes))).receive([packet], 0.0)
        assert received.unknown == unknown
    assert received.newest_quats(["pelvis"])[0] == pytest.approx([0.8, 0, 0.6, 0])
    with pytest.raises(TrueTakeError, match="ADDRESS=SENSOR"):
        parse_routes("/a=pelvis:xyz")


@given(st.integers(0, 1400), st.binary(max_size=8))
def test_damage_to_a_body_never_reaches_its_pose(at, damage):
    received = streams.Streams("z-up", Counter())
    received.receive([BODY[:at] + damage + BODY[at + len(damage) :]], 0.0)
    assert np.isfinite(received.body.newest().quats).all() and np.isfinite(received.body.newest().offsets_m).all()
