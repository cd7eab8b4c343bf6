"""What an operator uses: health, draining, the status, the metrics and the log."""

import base64
import io
import json
import re
import signal
import ssl

import grpc
import pytest
from PIL import Image

from harness.access import TOKEN
from harness.command_line import assert_fails_with
from harness.link import Link
from harness.pages import get
from harness.pictures import FIXTURE, output_of, program, rendered, saved_frames
from harness.processes import Background, Endpoint, Server, glrelay, relayed_environment, wait_until
from harness.wire import call, session_on

pytestmark = pytest.mark.threads
SERVING, NOT_SERVING, SERVICE_UNKNOWN = b"\x08\x01", b"\x08\x02", b"\x08\x03"
HOSTILE = '<img src=x onerror=alert(1)>"}\n\x1b[2J'


def health(channel, service, method="Check"):
    stub = channel.unary_unary if method == "Check" else channel.unary_stream
    return stub(f"/grpc.health.v1.Health/{method}")(b"\n" + bytes([len(service)]) + service.encode(), timeout=30)


def metrics(server):
    return {
        name: float(value) for name, value in re.findall(r"^glrelay_(\w+) (.*)", get(server.url + "metrics")[1], re.M)
    }


def test_health_follows_room_and_draining():
    relay = "glrelay.v1.Relay"
    with Server("--max-clients", "1", "--http", "127.0.0.1:0") as server, grpc.insecure_channel(
        server.address, [("grpc.enable_http_proxy", 0)]
    ) as channel:

        def state():
            return health(channel, ""), health(channel, relay), get(server.url + "healthz")

        watch = health(channel, relay, "Watch")
        assert state() == (SERVING, SERVING, (200, "serving\n")) and next(watch) == SERVING
        assert next(health(channel, "other", "Watch")) == SERVICE_UNKNOWN
        with pytest.raises(grpc.RpcError, match="NOT_FOUND"):
            health(channel, "other")
        with session_on(server):
            assert next(watch) == NOT_SERVING and state() == (SERVING, NOT_SERVING, (503, "full\n"))
            server.process.terminate()
            wait_until(lambda: "draining" in server.log())
            assert state() == (NOT_SERVING, NOT_SERVING, (503, "draining\n"))
            assert get(server.url + "livez") == (200, "alive\n")
            # A second signal does not wait.
            server.process.terminate()
            assert server.process.wait(5) == 0


def test_a_draining_server_lets_its_clients_finish_and_resume_and_takes_no_more(display, tmp_path):
    command, env = program("frames", 5, 300), relayed_environment(display)
    with Server() as server, Link(server.host_and_port) as link:
        output_of([*server.run_command("--frames-out", tmp_path / "calm"), *command], env, "glrelay")
        launcher = Endpoint(link.address).run_command("--frames-out", tmp_path / "drained")
        with Background([*launcher, *command], env=env, process_group=0) as run:
            wait_until((tmp_path / "drained" / "frame-000000.png").exists)
            run.signal_group(signal.SIGSTOP)
            server.process.terminate()
            wait_until(lambda: server.status()["draining"])
            link.cut()
            assert_fails_with("is shutting down", "render", FIXTURE, "--out", tmp_path, "--server", server.address)
            run.signal_group(signal.SIGCONT)
            assert (run.process.wait(60), server.process.wait(10)) == (0, 0) and "has resumed" in server.log()
    assert saved_frames(tmp_path / "drained") == saved_frames(tmp_path / "calm")


def test_the_status_the_page_and_the_metrics_count_what_clients_do(tmp_path):
    with Server("--http", "127.0.0.1:0") as server:
        rendered(FIXTURE, tmp_path, "--server", server.address)
        wait_until(lambda: metrics(server)["clients"] == 0)
        with session_on(server, 320) as session:
            green = call("ClearColor", "4f", 0, 1, 0, 1) + call("Clear", "I", 0x4000)
            frames = 0
            while not (client := server.status()["clients"][0])["frames_per_second"] or frames < 20:
                session.draw(green)
                frames += 1
            assert (client["program"], client["connected"], client["frames"]) == ("wire_client", True, frames)
            assert (
                client["bytes_received"] > 24 * frames and client["bytes_sent"] > 1000 and client["memory_bytes"] > 5e6
            )
            counted = metrics(server)
            assert (counted["clients"], counted["sessions_total"], counted["frames_total"]) == (1, 2, 24 + frames)
            assert re.search(r"^ +2  wire_client .* MiB", glrelay("status", "--server", server.address).stdout, re.M)
            picture = re.search(r'base64,([^"]*)', get(server.url)[1])[1]
            assert Image.open(io.BytesIO(base64.b64decode(picture))).getcolors() == [(160 * 160, (0, 255, 0))]


def test_a_programs_name_stays_text_everywhere():
    with Server("--http", "127.0.0.1:0", "--log-format", "json") as server, session_on(server, 0) as session:
        session.send(hello={"version": 1, "program": HOSTILE})
        next(session.incoming)
        shown = HOSTILE.replace("\n", "\\x0a").replace("\x1b", "\\x1b")
        assert server.status()["clients"][0]["program"] == shown
        assert shown in glrelay("status", "--server", server.address).stdout
        assert "<img src=x" not in (page := get(server.url)[1]) and "&#60;img src=x" in page
        assert "onerror" not in get(server.url + "metrics")[1]
        entries = [json.loads(line) for line in server.log().splitlines()]
    assert all(list(entry) == ["time", "level", "message"] for entry in entries)
    assert any(shown in entry["message"] for entry in entries)


def test_the_page_needs_the_token_when_the_server_does(secrets):
    tls = ssl.create_default_context(cafile=secrets.folder / "authority.pem")
    basic = "Basic " + base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
    with Server(*secrets.serve, "--http", "127.0.0.1:0") as server:
        for url in (server.url, server.url + "metrics"):
            answers = [
                get(url, tls, Authorization=sent)[0]
                for sent in ("", "Bearer wrong", "Basic !", f"Bearer {TOKEN}", basic)
            ]
            assert answers == [401, 401, 401, 200, 200]
        assert get(server.url + "healthz", tls)[0] == 200
        assert_fails_with("needs a token", "status", "--server", server.address, *secrets.trust)


def test_the_page_needs_a_certificate_when_the_server_does(secrets):
    tls = ssl.create_default_context(cafile=secrets.folder / "authority.pem")
    with Server(*secrets.tls, "--client-ca", secrets.folder / "authority.pem", "--http", "127.0.0.1:0") as server:
        assert (get(server.url, tls)[0], get(server.url + "healthz", tls)[0]) == (403, 200)
        tls.load_cert_chain(secrets.folder / "client.pem", secrets.folder / "client.key")
        assert get(server.url, tls)[0] == 200


def test_with_only_an_admin_token_anyone_draws_and_no_one_else_watches(tmp_path):
    (tmp_path / "admin").write_text("token-of-the-operator\n")
    with Server("--admin-token-file", tmp_path / "admin", "--http", "127.0.0.1:0") as server, session_on(server):
        tokens = (TOKEN, "token-of-the-operator")
        assert [get(server.url, Authorization=f"Bearer {token}")[0] for token in tokens] == [401, 200]
        assert_fails_with("needs a token", "status", "--server", server.address)
        assert len(server.status("--token-file", tmp_path / "admin")["clients"]) == 1


def test_an_open_page_cannot_be_read_under_another_sites_name():
    with Server("--http", "127.0.0.1:0") as server:
        assert [get(server.url, Host=name)[0] for name in ("localhost:80", "rebound.invalid")] == [200, 403]
        assert_fails_with("cannot serve HTTP", "serve", "--listen", "127.0.0.1:0", "--http", server.url.split("/")[2])
