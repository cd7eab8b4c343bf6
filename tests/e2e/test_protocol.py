"""The wire as docs/ describes it, and what happens to those who break it."""

import re
import struct
import subprocess
import sys
import threading
import time

import grpc
import numpy
import pytest
from PIL import Image

from harness.pictures import output_of, program, relayed_pictures
from harness.processes import ROOT, Server, relayed_environment
from harness.wire import OPCODES, call, ending_of, intercepting, serving, session_on
from wire_client import FLOAT, VERTEX_ARRAY, Session, array_info, block, command, messages, scene

EXTENSIONS = [
    "ARB_draw_elements_base_vertex",
    "EXT_draw_range_elements",
    "ATI_element_array",
    "MESAX_array_element_base",
]


def documented_bytes(extension):
    listing = re.search(r"```hex\n(.*?)```", (ROOT / "docs" / "extensions" / f"{extension}.md").read_text(), re.DOTALL)[
        1
    ]
    return bytes.fromhex("".join(line.split("#")[0] for line in listing.splitlines()))


def without_checkpoints(batch):
    kept = b""
    while batch:
        length, opcode = int.from_bytes(batch[:2], "little"), int.from_bytes(batch[2:4], "little")
        kept, batch = kept + (batch[:length] if opcode != OPCODES["Checkpoint"] else b""), batch[length:]
    return kept


@pytest.fixture
def session(egl_server):
    opened = Session(egl_server.address)
    yield opened
    opened.close()


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_worked_example_is_what_the_encoder_sends_and_the_decoder_draws(egl_server, session, extension, tmp_path):
    batches = []
    with intercepting(egl_server, lambda message: batches.append(message.batch.commands)) as proxy:
        output_of(
            [*proxy.run_command("--frames-out", tmp_path), *program("documented_calls.py", extension)],
            relayed_environment(),
            "glrelay",
        )
    assert documented_bytes(extension).hex(" ") in [without_checkpoints(batch).hex(" ") for batch in batches]
    session.open_window(32, 32)
    picture = numpy.array(session.draw(documented_bytes(extension)))
    assert (picture == 255).all(axis=2).sum() == 32 * 32 // 2
    assert (picture == numpy.array(Image.open(tmp_path / "frame-000000.png"))).all()


def test_the_opcodes_in_the_docs_are_the_tables():
    pages = "".join(page.read_text() for page in [ROOT / "docs/protocol.md", *(ROOT / "docs/extensions").iterdir()])
    stated = re.findall(r"^\| `?(\w+)`? \| (\d+) \|", pages, re.MULTILINE)
    stated += re.findall(r"^(\w+)\n +2 +\S+ +rendering command length\n +2 +(\d+)", pages, re.MULTILINE)
    assert len(stated) > 50 and [(name, OPCODES.get(name)) for name, _ in stated] == [
        (name, int(number)) for name, number in stated
    ]


def test_every_rule_in_the_docs_names_a_test_that_exists():
    named = re.findall(r"\| \"(.*)\" \|$", (ROOT / "docs/extensions/rules.md").read_text(), re.MULTILINE)
    sources = "".join(path.read_text() for path in (ROOT / "tests/gl").glob("*.cpp"))
    assert len(named) > 60 and [name for name in named if f'"{name}"' not in sources] == []


def test_the_python_client_draws_the_same_row_with_each_extension(server, tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "examples/wire_client.py", server.address, tmp_path / "stars.png"],
        check=True,
        timeout=60,
    )
    rows = numpy.split(numpy.array(Image.open(tmp_path / "stars.png")).astype(int), 4)
    assert all(len(numpy.unique(star.reshape(-1, 3), axis=0)) > 50 for star in numpy.split(rows[0], 4, axis=1))
    assert all(abs(row - rows[0]).mean() < 0.05 for row in rows)


@pytest.mark.parametrize(
    "reason, commands",
    [
        ("no multiple of 4", b"\4\0\x7f"),
        ("impossible length 0", bytes(4)),
        ("impossible length 64", struct.pack("<HH", 64, 127)),
        ("no command has opcode 65535", command(65535, "")),
        ("Clear command: it is shorter", call("Clear")),
        ("Clear command: it is longer", call("Clear", "II", 0, 0)),
        (
            "brings 4 bytes for a parameter that needs 1000",
            call("BufferData", "IqII", 0x8892, 1000, 0x88E4, 4, data=bytes(4)),
        ),
        ("where no buffer can be bound", call("DeleteTextures", "iIQ", 1, 0xFFFFFFFE, 0x1000)),
        ("less data than its runs need", call("VertexBlock", "6I", 0, 8, 8, 1, 0, 1000)),
        (
            "past the end of its block",
            block(0, 1, b"\0")
            + call("DrawElements", "QIiII", 0, 0, 9, 0x1401, 1, data=array_info(0x1401, 1, 0x8768, 0, 0)),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_batch_ends_that_client_only_and_says_why(egl_server, session, reason, commands):
    other = Session(egl_server.address)
    other.open_window(64, 64)
    session.open_window(8, 8)
    with pytest.raises(grpc.RpcError) as refusal:
        session.draw(commands)
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT and reason in refusal.value.details()
    assert len(other.draw(scene()).getcolors(1 << 24)) > 50
    other.close()


@pytest.mark.parametrize(
    "commands",
    [
        call("DrawElementsFromBuffers", "QIiI", 0x1000, 0, 3, 0x1401),
        call("TexImage2D", "IiiiiiIIIQ", 0xDE1, 0, 0x1908, 4, 4, 0, 0x1908, 0x1401, 0xFFFFFFFE, 0x1000),
        call("DrawArraysIndirect", "QII", 0x1000, 0, 0),
        call("VertexPointer", "iIiQ", 2, FLOAT, 0, 0x1000)
        + call("EnableClientState", "I", VERTEX_ARRAY)
        + block(0, 8, bytes(8))
        + call("DrawArrays", "IiiI", 0, 0, 2, 1, data=array_info(FLOAT, 2, VERTEX_ARRAY, 0, 0)),
    ],
    ids=["indices", "pixels", "indirect", "vertices"],
)
def test_an_address_from_the_wire_is_never_followed(session, commands):
    session.open_window(8, 8)
    session.send(batch={"context": 1, "commands": commands + call("GetError")})
    assert next(session.incoming).reply.data == struct.pack("<I", 0x502)


@pytest.mark.parametrize(
    "row_length, skip_rows, image",
    [
        (0xD02, 0xD03, call("ReadPixels", "iiiiIII", 0, 0, 1, 1, 0x1908, 0x1401, 0)),
        (0xCF2, 0xCF3, call("DrawPixels", "iiIII", 1, 1, 0x1908, 0x1401, 0xFFFFFFFD)),
    ],
    ids=["pack", "unpack"],
)
def test_a_pixel_store_cannot_move_an_image_out_of_its_memory(session, row_length, skip_rows, image):
    session.open_window(8, 8)
    far_away = call("PixelStorei", "Ii", row_length, 1 << 20) + call("PixelStorei", "Ii", skip_rows, 1 << 22)
    session.send(batch={"context": 1, "commands": far_away + image + call("GetError") + call("Finish")})
    assert struct.pack("<I", 0x505) in [next(session.incoming).reply.data for _ in range(2)]


def test_a_command_in_the_large_form_may_come_in_any_pieces(session):
    session.open_window(8, 8)
    whole = struct.pack("<II4f", 24, OPCODES["ClearColor"], 0, 1, 0, 1)
    for piece in (whole[:9], whole[9:10], whole[10:]):
        session.send(batch={"context": 1, "commands": piece, "large": True})
    assert session.draw(call("Clear", "I", 0x4000)).getcolors() == [(64, (0, 255, 0))]


@pytest.mark.parametrize(
    "first, reason", [({"hello": {"version": 99}}, "upgrade the older"), ({"ping": {}}, "starts with Hello")]
)
def test_a_wrong_handshake_is_refused(session, first, reason):
    session.send(**first)
    with pytest.raises(grpc.RpcError) as refusal:
        next(session.incoming)
    assert reason in refusal.value.details()


def test_the_cause_of_an_end_is_a_number_beside_the_status(egl_server):
    with session_on(egl_server) as session:
        session.send(destroy_context={"context": 9})
        ending = ending_of(session)
    assert ending.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert dict(ending.trailing_metadata())["glrelay-cause"] == str(messages.END_BAD_MESSAGE)


def test_a_skipped_frame_has_no_pixels_and_the_next_has_them(session):
    session.open_window(8, 8)
    session.send(skip_frame={"surface": 1, "draws": True})
    green = call("ClearColor", "4f", 0, 1, 0, 1) + call("Clear", "I", 0x4000)
    assert [session.draw(green).getcolors() for _ in range(2)] == [[(64, (0, 0, 0))], [(64, (0, 255, 0))]]


def test_a_newer_client_gets_the_version_that_both_speak(session):
    session.send(hello={"version": 99, "min_version": 1, "features": ["unheard-of"]})
    welcome = next(session.incoming).welcome
    assert (welcome.version, list(welcome.features)) == (1, [])


def test_the_client_refuses_a_server_of_another_version():
    with serving(lambda _: iter([messages.ServerMessage(welcome={"version": 99})])) as stand:
        done = subprocess.run([*stand.run_command(), "true"], capture_output=True, text=True, timeout=30)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "protocol version 99" in done.stderr


def test_a_reply_cannot_write_outside_the_programs_array(egl_server):
    def lengthen(message):
        if len(message.reply.data) > 1000:
            message.reply.data = struct.pack("<IQQ", 1, 0, 1 << 20) + bytes(1 << 20)
            message.reply.ClearField("packing")

    with intercepting(egl_server, on_received=lengthen) as proxy:
        done = subprocess.run(
            [*proxy.run_command(), *program("headless.py", "surfaceless")],
            env=relayed_environment(),
            capture_output=True,
            text=True,
            timeout=60,
        )
    assert done.returncode == 69 and "outside the array" in done.stderr


@pytest.mark.parametrize("places, refusals", [(2, 0), (1, 1)])
def test_a_server_that_is_slow_to_start_a_worker_is_waited_for(places, refusals):
    def hold_back(message):
        if message.welcome.formats:
            time.sleep(5)

    with Server("--max-clients", places) as server, intercepting(server, on_received=hold_back) as proxy:
        assert relayed_pictures(proxy, program("headless.py", "surfaceless"))
        # A client asks once whether the server is there, and its own session may have the last place.
        assert server.log().count("it is full") == refusals


def test_a_welcome_counts_even_if_the_question_after_it_gets_no_answer(egl_server):
    held, asked = threading.Event(), threading.Event()

    def hold_back(message):
        if message.welcome.formats:
            held.set()
            asked.wait(10)
        elif message.HasField("welcome") and held.is_set():
            asked.set()
            time.sleep(5)

    with intercepting(egl_server, on_received=hold_back) as proxy:
        assert relayed_pictures(proxy, program("headless.py", "surfaceless"))
    assert asked.is_set()
