"""Whose collected samples fill a tag's gaps after the tag has been changed."""
import json
import time

from harness import wait_for
from recorders import EPOCH, Recorders, serve

TAGS = {"same": "bus.P", "output": "bus.OUT\ncalibration = 0, 2", "moved": "bus.P",
        "racked": "bus.P", "scaled": "bus.P"}
CHANGED = {"moved": "bus.Q", "racked": "r.M204_00.0", "scaled": "bus.P\ncalibration = 0, 10"}


def test_a_changed_tag_without_data_shows_nothing_of_its_old_source(plant):
    def sections(tags):
        return (f"[rack r]\nport = {plant.directory}/absent\n[recorder]\ncommit_ms = 20\n"
                + "".join(f"[tag {name}]\nsource = {source}\nrecord = change\n"
                          for name, source in tags.items()))

    def values(*arguments):
        listed = json.loads(gateway.ctl("history", *arguments, "--json").stdout or "[]")
        return {row["tag"]: row["value"] for row in listed if row["value"] is not None}

    bus = Recorders(plant)
    bus.add(1, "P", value=5)
    bus.add(1, "OUT", "output", value=4)
    gateway = serve(plant, bus, "collect = yes", sections(TAGS))
    wait_for(lambda: set(values()), set(TAGS))
    gateway.stop()

    later = int(time.time()) - EPOCH + 3600
    for name in ("1.P", "1.OUT"):
        bus.do(f"status {name} -3")
        bus.do(f"sample {name} 8 {later}")
    gateway.configure(extra=bus.section("collect = yes") + sections(TAGS | CHANGED))
    gateway.start()
    wait_for(lambda: bus.unread(1), (0, 0))
    gateway.reload()  # looks at every tag, as the next tick would
    gateway.stop()
    since = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(later + EPOCH))
    assert values(*TAGS, "--from", since) == {"same": 8, "output": 4}
