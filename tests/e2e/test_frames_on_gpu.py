"""Frames that are compared, scaled and converted by shaders are those that the processor would send."""

import math

import pytest

from harness.cases import case, passes
from harness.drivers import DRIVERS, STRICT
from harness.pictures import assert_same, direct_pictures, program, relayed_pictures
from harness.wire import call, session_on
from wire_client import messages

pytestmark = pytest.mark.threads


def fan(step):
    """Shaded triangles that turn, and leave a part of the window alone."""
    corners = b"".join(
        call("Color3fv", "3f", corner % 2, corner % 3 / 2, corner % 5 / 4)
        + call("Vertex3fv", "3f", 0.7 * math.cos(corner + step / 9) + 0.4, math.sin(corner + step / 9) + 0.2, 0)
        for corner in range(21))
    return call("Clear", "I", 0x4000) + call("Begin", "I", 4) + corners + call("End")


def messages_of(server, size, swap):
    with session_on(server, 0) as session:
        session.send(hello={"version": 1, "features": ["video", "deltas", "scale"]})
        session.send(create_context={"context": 1})
        session.send(create_surface={"surface": 1, "width": size[0], "height": size[1], "double_buffered": True})
        session.send(bind={"context": 1, "draw": 1, "read": 1})
        for step in range(3):
            session.send(batch={"context": 1, "commands": fan(step)})
            session.send(swap_buffers={"surface": 1, **swap})
        session.send(ping={"token": 1})
        frames = []
        while not (message := next(session.incoming)).HasField("pong"):
            frames += [message.frame] * (message.HasField("frame") and not message.frame.refinement)
    return [(frame.codec, frame.scale, list(frame.rectangles), list(frame.enlarged), frame.pixels) for frame in frames]


@pytest.fixture(scope="module")
def shaders():
    with DRIVERS["shaders"].server() as server:
        yield server
        assert " warning " not in server.log()


@pytest.mark.parametrize("size, swap, codec, scale", [
    ((333, 211), {"fast_link": True}, messages.CODEC_NIBBLES, 0),
    ((333, 211), {"byte_budget": 1 << 30}, None, 0),
    ((333, 211), {"always_jpeg": True}, messages.CODEC_JPEG, 0),
    ((333, 211), {"always_video": True}, messages.CODEC_H264, 0),
    # A window of this size starts at half of it, and so small a budget always gives the coarsest picture.
    ((2563, 1571), {"byte_budget": 1}, messages.CODEC_H264, 2),
    ((2563, 1571), {"byte_budget": 1, "lacks_decoder": True}, messages.CODEC_JPEG, 2),
], ids=["nibbles", "zstd", "jpeg", "video", "scaled video", "scaled jpeg"])
def test_every_byte_is_that_of_the_plain_path(shaders, egl_server, size, swap, codec, scale):
    expected = messages_of(egl_server, size, swap)
    assert expected[-1][1] == scale and expected[-1][0] == (codec or expected[-1][0]) and len(expected[-1][4]) > 50
    assert messages_of(shaders, size, swap) == expected


def test_a_gpu_whose_shaders_give_other_bytes_leaves_frames_to_the_processor(display):
    command = program("scenes", "resize", 333, 211)
    with STRICT.server(variables={"__GL_STRICT": "no-rectangles"}) as server:
        assert_same(relayed_pictures(server, command, display), direct_pictures(command, display))
        assert "it compares frames wrongly), so the processor does" in server.log()


@pytest.mark.parametrize("api", ["gl", "es"])
def test_a_mapping_that_is_only_for_writing_is_never_read(other_server, api):
    passes([], [case("write_only_mappings"), api])
    passes(other_server.run_command(), [case("write_only_mappings"), api])


@pytest.mark.parametrize("driver, name", [("softpipe", "depth_bounds"), ("zink", "variable_group_size")])
def test_an_extension_that_llvmpipe_lacks_works_on_a_driver_that_has_it(display, driver, name):
    with DRIVERS[driver].server() as server:
        for sync in ("auto", "far"):
            passes(server.run_command("--sync", sync), [case(name)], display, GLRELAY_CHECK="1")
        assert server.status()["wrong_claims"] == 0
