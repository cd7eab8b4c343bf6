"""The protocol from the outside: commands, sessions, and a gRPC server that stands where glrelay's would."""

import contextlib
import re
import struct
from concurrent.futures import ThreadPoolExecutor

import grpc

from wire_client import Session, command, messages, scene

from .processes import ROOT, Endpoint

OPCODES = {
    name: int(opcode)
    for opcode, name in re.findall(r"^(\d+) (\w+)", (ROOT / "proto/registry/opcodes.txt").read_text(), re.MULTILINE)
}
ENDLESS = b"""#version 130
out vec4 color;
void main() { color = gl_FragCoord; while (color.x != 7e9) color = sin(color.yzwx * 3.1) + gl_FragCoord; }"""


def call(name, layout="", *values, data=b""):
    return command(OPCODES[name], layout, *values, data=data)


def bearing(token):
    return (("authorization", f"Bearer {token}"),) if token else ()


@contextlib.contextmanager
def session_on(server, size=8, token="", metadata=(), **options):
    """A session with a window, unless `size` is 0."""
    with contextlib.closing(Session(server.address, metadata=(*metadata, *bearing(token)), **options)) as session:
        if size:
            session.open_window(size, size)
        yield session


def loop_for_ever(*sessions):
    """Starts a draw in each that takes minutes in a large window."""
    shader = call("CreateShaderProgramv", "IiII", 0x8B30, 1, 1, len(ENDLESS), data=ENDLESS)
    for session in sessions:
        session.send(batch={"context": 1, "commands": shader})
    names = [struct.unpack("<I", next(session.incoming).reply.data)[0] for session in sessions]
    for session, name in zip(sessions, names):
        draw = call("UseProgram", "I", name) + call("Rectfv", "4f", -1, -1, 1, 1) + call("Finish")
        session.send(batch={"context": 1, "commands": draw})


def ending_of(session):
    """Reads to the end of the call, and returns its error."""
    try:
        for _ in session.incoming:
            pass
    except grpc.RpcError as error:
        return error
    raise AssertionError("the session ended without an error")


@contextlib.contextmanager
def serving(session, with_context=False):
    """`session` gets the client's messages, and perhaps gRPC's context, and yields the server's."""
    handler = grpc.stream_stream_rpc_method_handler(
        lambda incoming, context: session(incoming, context) if with_context else session(incoming),
        messages.ClientMessage.FromString,
        messages.ServerMessage.SerializeToString,
    )
    server = grpc.server(
        ThreadPoolExecutor(4), [grpc.method_handlers_generic_handler("glrelay.v1.Relay", {"Session": handler})]
    )
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        yield Endpoint(f"127.0.0.1:{port}")
    finally:
        server.stop(0).wait()


@contextlib.contextmanager
def intercepting(server, on_sent=lambda message: None, on_received=lambda message: None):
    """Passes every message on to a real server and back, after a look that may also change it."""
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        relay = channel.stream_stream(
            "/glrelay.v1.Relay/Session", messages.ClientMessage.SerializeToString, messages.ServerMessage.FromString
        )

        def watched(stream, look):
            with contextlib.suppress(grpc.RpcError):
                for message in stream:
                    look(message)
                    yield message

        def session(incoming, context):
            answers = relay(watched(incoming, on_sent), timeout=60)
            context.add_callback(answers.cancel)
            yield from watched(answers, on_received)
            context.set_trailing_metadata(answers.trailing_metadata() or ())
            context.set_code(answers.code())
            context.set_details(answers.details() or "")

        with serving(session, with_context=True) as endpoint:
            yield endpoint


class Bystander:
    """A client that has drawn a picture, and has to get exactly that again whatever others do to the server."""

    def __init__(self, server, token=""):
        self._session = Session(server.address, seconds=3600, metadata=bearing(token))
        self._session.open_window(96, 96)
        self._expected = self._draw()
        assert len(set(self._expected)) > 50

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._session.close()

    def _draw(self):
        # An empty frame in between, so that every pixel has to travel again.
        self._session.draw(call("ClearColor", "4f", 1, 1, 1, 1) + call("Clear", "I", 0x4000))
        return self._session.draw(call("LoadIdentity") + call("ArrayElementBaseMESAX", "I", 0) + scene()).tobytes()

    def check(self):
        assert self._draw() == self._expected
