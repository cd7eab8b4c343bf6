"""The files that nothing here can run as a whole: they are checked, and their commands are run."""

import json
import os
import re
import subprocess
from pathlib import Path

import yaml

from harness.pictures import FIXTURE, film_frames, saved_frames
from harness.processes import BUILD, GLRELAY, ROOT, Server, glrelay

DEPLOY = ROOT / "deploy"


def objects():
    files = sorted(DEPLOY.glob("kubernetes/*.yaml"))
    return {each["kind"]: each for path in files for each in yaml.safe_load_all(path.read_text())}


def container(kind, all_objects=None):
    return (all_objects or objects())[kind]["spec"]["template"]["spec"]["containers"][0]


def complaints(checked):
    env = {**os.environ, "NODE_PATH": str(BUILD / "npm" / "node_modules")}
    script = Path(__file__).with_name("check_manifests.js")
    return subprocess.check_output(["node", script], input=json.dumps(list(checked.values())), env=env, text=True)


def test_the_manifests_fit_their_schemas():
    assert set(objects()) == {"Deployment", "Service", "HorizontalPodAutoscaler", "NetworkPolicy", "Job"}
    assert complaints(objects()) == ""


def test_the_check_notices_a_wrong_type_and_a_misspelt_field():
    broken = objects()
    broken["Job"]["spec"]["completions"] = "many"
    container("Deployment", broken)["readynessProbe"] = 1
    assert "completions must be integer" in complaints(broken) and "readynessProbe is unknown" in complaints(broken)


def test_the_deployments_arguments_start_a_server(pool_secrets):
    arguments = [re.sub("0.0.0.0:.*", "127.0.0.1:0", each) for each in container("Deployment")["args"][2:]]
    with Server(*(each.replace("/etc/glrelay", str(pool_secrets)) for each in arguments)) as server:
        # The Compose file's health check, too.
        check = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["server"]["healthcheck"]["test"]
        assert (
            server.status(*(each.replace("/etc/glrelay", str(pool_secrets)) for each in check[3:]))["max_clients"] == 6
        )


def test_the_jobs_arguments_render_every_frame_and_join_the_film(fixture_frames, tmp_path):
    (tmp_path / "scene.glr").symlink_to(FIXTURE)
    for index in range(objects()["Job"]["spec"]["completions"]):
        arguments = [
            each.replace("/job", str(tmp_path)).replace("$(SHARD)", str(index)) for each in container("Job")["args"]
        ]
        glrelay(*arguments, check=True)
    assert saved_frames(tmp_path / "frames") == fixture_frames
    film = {"Job": yaml.safe_load((DEPLOY / "kubernetes/film/film.yaml").read_text())}
    assert complaints(film) == ""
    done = glrelay(*(each.replace("/job", str(tmp_path)) for each in container("Job", film)["args"]), check=True)
    assert "rendered 0 frames" in done.stderr and len(film_frames(tmp_path / "film.mp4", 96, 64)) == 24


def test_systemd_accepts_the_unit(tmp_path):
    (tmp_path / "glrelay.service").write_text(
        (DEPLOY / "glrelay.service").read_text().replace("/usr/bin/glrelay", GLRELAY)
    )
    done = subprocess.run(
        ["systemd-analyze", "verify", "--man=no", tmp_path / "glrelay.service"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "glrelay" not in done.stderr, done.stderr
