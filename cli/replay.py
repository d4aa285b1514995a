"""`truetake replay`."""

from argparse import Namespace
from contextlib import closing
from itertools import count

from ..core.drive.attitude import attitude_of, on_one_clock
from ..core.errors import TrueTakeError
from ..core.formats.logs import read_recording, read_recordings
from ..core.live.clock import clock_s
from ..core.live.packets import LONGEST_NAME, is_name
from ..core.live.replay import timed_packets
from ..core.live.udp import Outbox, drops_text
from .layouts import chosen_layout
from .network import check_allowed, tell, wait_until


def run(options: Namespace) -> None:
    check_allowed(options.to)
    layout = chosen_layout(options)
    named = [(each.name, each) for path in options.logs for each in read_recordings(path, layout)]
    named += [(part, read_recording(path, layout)) for part, path in options.imu]
    if not (names := [name for name, _ in named]):
        raise TrueTakeError("There is no log to replay: name some, or use --imu PART=LOG.")
    for name in names:
        if names.count(name) > 1 or "," in name or not is_name(name):
            raise TrueTakeError(
                f"'{name}' is used twice, has a comma or is over {LONGEST_NAME} bytes: rename it with --imu NAME=LOG."
            )
    attitudes, notes = on_one_clock([attitude_of(each) for _, each in named])
    lap_s = max(each.times_s[-1] + 1 / each.rate_hz for each in attitudes)
    for line in (*notes, f"Sending {', '.join(names)} for {lap_s:.1f} s to {', '.join(map(str, options.to))}"):
        tell(line)
    with closing(Outbox(options.to)) as outbox:
        start_s = clock_s()
        for lap in count() if options.loop else [0]:
            for due_s, packet in timed_packets(dict(zip(names, attitudes, strict=True)), options.format, lap * lap_s):
                wait_until(start_s + (lap * lap_s + due_s) / options.speed)
                outbox.send(packet)
    tell(drops_text(outbox.drops))
    if not outbox.sent:
        raise TrueTakeError("No packet could be sent: check the address.")
