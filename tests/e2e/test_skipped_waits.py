"""A program cannot tell that a wait has been skipped, or that a frame has not been drawn."""

import json

import pytest

from harness.cases import case, passes, run_case
from harness.pictures import assert_same, direct_pictures, program, read_ppms, streamed
from harness.processes import GLRELAY, UNWATCHED, glrelay, relayed_environment

CASES = ["resize_then_screenshot", "overlay_after_wait", "query_reused", "screenshot_after_finish",
         "hidden_window_pictures", "x_after_gl end", "x_after_gl release", "x_after_gl child"]


def command_of(line):
    name, *arguments = line.split()
    return [case(name), *arguments]


@pytest.mark.parametrize("line", CASES)
def test_a_case_passes_nearby(launcher, display, line):
    passes(launcher, command_of(line), display)


@pytest.mark.parametrize("wrapper", [[], UNWATCHED], ids=["watched", "unwatched"])
@pytest.mark.parametrize("line", CASES)
def test_and_across_a_far_link(far, display, line, wrapper):
    passes(far.run_command(), [*wrapper, *command_of(line)], display)


def test_a_resize_wins_its_race_every_time(egl_server, display):
    passes(egl_server.run_command(), ["sh", "-ec", 'for _ in $(seq 10); do "$0"; done', case("resize_then_screenshot")],
           display)


@pytest.mark.parametrize("name", ["hidden_window_pictures", "query_reused", "screenshot_after_finish"])
def test_a_recorded_program_reads_right_answers(display, name, tmp_path):
    done = run_case([GLRELAY, "record", tmp_path / "a.glr", "--"], [case(name)], display)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("command", [program("turntable.py", 4), program("chains", 2, 40, "read", "print")],
                         ids=["headless", "chains"])
def test_what_a_recorded_program_reads_is_what_it_draws_directly(egl_server, display, command, tmp_path):
    done = glrelay("record", tmp_path / "a.glr", "--server", egl_server.address, "--", *command, text=False,
                   env=relayed_environment(display))
    direct = direct_pictures(command, display)
    assert_same(read_ppms(done.stdout), direct)
    assert_same(streamed(tmp_path / "a.glr", egl_server, shards=2), direct)


def test_with_blank_reads_nothing_is_drawn(display, tmp_path):
    done = run_case([GLRELAY, "record", tmp_path / "a.glr", "--blank-reads", "--"], [case("hidden_window_pictures")],
                    display)
    assert done.stdout == "picture 0 is 000000\n"
    assert not json.loads(glrelay("dump", "--summary", "--json", tmp_path / "a.glr").stdout)["drawn"]
