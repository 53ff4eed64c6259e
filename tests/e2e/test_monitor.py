"""The JSON API, the metrics and the web server's guards."""
import contextlib
import json
import re
import resource
import shutil
import socket
import time

import pytest
from harness import PATIENCE, ROOT, run, wait_for, wait_until
from watching import TAGS, Site


def connect(site):
    return socket.create_connection(("127.0.0.1", site.port), PATIENCE)


def test_values_tags_and_the_map(plant):
    sim = plant.sim("M204,M210", "--do", "set M204_00.3 10")
    many = "".join(f"[tag t{i}]\nsource = rack.M204_00.0\n" for i in range(150))
    site = Site(plant, sim, extra=TAGS + many)
    wait_for(lambda: [(tag["name"], tag["value"], tag["status"])
                      for tag in site.api("tags", abnormal=1)["tags"]], [("давление", 22.5, 2)])
    value = site.api("values", name="M204_00.3")["values"][0]
    assert (value["last_value"], value["table"], value["address"]) == (10, "input", 8006)
    assert len(site.api("values", rack="rack")["values"]) == 24
    page = site.api("tags", search="T", offset=140)
    assert (page["total"], len(page["tags"]), page["tags"][0]["name"]) == (150, 10, "t140")
    listing = site.api("map")
    download = site.fetch("/api/v1/map.csv")
    assert listing["complete"] and download.text.count("\r\n") == len(listing["map"]) + 1
    assert "\r\nдавление,1,input,100,300101," in download.text
    assert "1 to 1000" in site.api("tags", 400, limit=1001)["error"]
    assert "\ufffd" in site.api("values", 404, name=b"\xff")["error"]
    assert "the racks are" in site.api("map", 404, rack="none")["error"]


def test_history_events_and_trends(plant):
    sim = plant.sim("M204,M210", "--do", "set M204_00.3 5")
    site = Site(plant, sim, extra=TAGS)

    def recorded():
        samples = site.api("history", None, tag="давление").get("samples", [])
        return [sample["value"] for sample in samples]
    wait_until(lambda: 10 in recorded())
    sim.do("set M204_00.3 10")
    wait_until(lambda: 22.5 in recorded())
    points = site.api("trend", tag="давление", points=2)["points"]
    assert [(point["min"], point["max"]) for point in points] == [(None, None), (10, 22.5)]
    [series] = site.api("chart", tag="давление", points=2)["series"]
    assert (series["unit"], [point["min"] for point in series["points"]]) == ("bar", [None, 10])
    assert site.api("events", after=0, limit=1)["events"][0]["kind"] == "start"
    wait_for(lambda: [event["subject"] for event in site.api("events", kind="limit")["events"]],
             ["давление"])
    assert "needs a tag" in site.api("trend", 400)["error"]
    assert "not a time" in site.api("events", 400, to="soon")["error"]
    for route in ("history", "trend", "chart"):
        assert "no tag is named" in site.api(route, 404, tag="typo")["error"]
    assert site.api("history", tag="<b>x</b>")["samples"] == []
    site.gateway.reload(extra=site.section.replace("давление", "renamed"))
    assert 22.5 in recorded()
    # Clients that leave before their answer, and a stop with queries in hand.
    for _ in range(40):
        with connect(site) as client:
            client.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")


def test_health_and_metrics_follow_the_link(plant):
    sim = plant.sim("M204,M210", "--do", "set M204_00.3 5")
    site = Site(plant, sim, extra=TAGS)
    value = 'mpsud_tag_value{rack="rack",tag="давление"} 10\n'
    wait_until(lambda: value in site.fetch("/metrics").text)
    assert (site.fetch("/healthz").status, site.fetch("/healthz").text) == (200, "ok\n")
    sim.do("cable unplug")
    wait_for(lambda: site.fetch("/healthz").status, 503)
    metrics = site.fetch("/metrics").text
    assert 'mpsud_rack_link_up{rack="rack"} 0\n' in metrics and "mpsud_tag_value{" not in metrics
    assert 'mpsud_module_quality{rack="rack",module="M204_00"} 2\n' in metrics
    names = re.findall(r"^# TYPE mpsud_(\w+)", metrics, re.MULTILINE)
    manual = (ROOT / "docs" / "monitor.md").read_text()
    assert [name for name in names if f"`{name}`" not in manual] == []
    assert [name for name in names if f"\nmpsud_{name}" not in metrics] == ["tag_value"]


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
def test_promtool_accepts_the_metrics(plant):
    site = Site(plant, plant.sim("M204,M210"), extra='[tag a"b\\c]\nsource = rack.M204_00.0\n')
    metrics = site.fetch("/metrics").text
    assert r'tag="a\"b\\c"' in metrics
    done = run("promtool", "check", "metrics", input=metrics)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_who_may_look_and_under_what_name(plant):
    site = Site(plant, plant.sim("M210"), monitor="allow = 127.0.0.1\n", state=False)
    named = {"Host": "gateway.plant:8080"}
    assert site.fetch("/", source="127.0.0.2").status == 403
    assert site.fetch("/", headers=named).status == 403
    assert site.api("events", 404) == {"error": "the recorder is off"}
    site.gateway.reload(extra=site.section + "allow = 127.0.0.2\nhosts = gateway.plant\n")
    assert site.fetch("/", source="127.0.0.2", headers=named).status == 200
    assert site.fetch("/").status == 403
    site.gateway.reload(extra="")
    assert site.fetch("/").status == 403


def test_only_small_reads_are_served(plant):
    site = Site(plant, plant.sim("M210"))
    page = site.fetch("/")
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert site.fetch("/../../etc/passwd").status == 404
    assert site.fetch("/api/v1/status", "POST").status == 405
    assert site.fetch("/api/v1/tags?limit").status == 400
    assert site.fetch("/", "POST", headers={"Content-Length": "2000"}).status == 413
    for request, ending in (
            (b"HEAD / HTTP/1.0\r\n\r\n", rb"HTTP/1.0 200 .*\r\n\r\n\Z"),
            (b"GET /" + b"x" * 16400, rb"HTTP/1.1 400 "),
            (b"CONNECT localhost:80 HTTP/1.1\r\n\r\n", rb"HTTP/1.1 501 ")):
        with connect(site) as client:
            client.sendall(request)
            assert re.match(ending, client.recv(4096), re.DOTALL)
    with connect(site) as client, pytest.raises(ConnectionError):
        client.sendall(b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n")
        for _ in range(1000):
            client.sendall(b"1" * 65536)
    assert site.fetch("/healthz").status == 200


def test_a_large_download_needs_nothing_more_from_the_client(plant):
    tags = "".join(f"[tag t{i}]\nsource = rack.M204_00.0\naddress = {52000 + 2 * i}\n"
                   for i in range(2000))
    site = Site(plant, plant.sim("M204"), extra=tags)
    with connect(site) as client:
        client.sendall(b"GET /api/v1/map HTTP/1.0\r\n\r\n")
        client.shutdown(socket.SHUT_WR)
        body = client.makefile("rb").read().partition(b"\r\n\r\n")[2]
    assert json.loads(body)["map"][-1]["name"].startswith("t1999")


def test_idle_connections_are_bounded_and_lock_nobody_out(plant):
    site = Site(plant, plant.sim("M210"))
    before = site.gateway.descriptors()
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(connect(site)) for _ in range(200)]
        assert site.fetch("/healthz").status == 200
        assert clients[0].recv(1) == b""
        wait_until(lambda: site.gateway.descriptors() <= before + 64)


def test_running_out_of_descriptors_does_not_spin(plant):
    site = Site(plant, plant.sim("M210"), state=False)
    gateway = site.gateway
    limits = resource.prlimit(gateway.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(gateway.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    with connect(site) as client:
        client.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
        before = gateway.cpu_seconds()
        time.sleep(0.7)
        spent = gateway.cpu_seconds() - before
        resource.prlimit(gateway.pid, resource.RLIMIT_NOFILE, limits)
        assert client.recv(4096).startswith(b"HTTP/1.0 200") and spent < 0.15
