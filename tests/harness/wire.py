"""A gRPC server of the test's own, which stands where glrelay's would."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import grpc

from wire_client import messages

from .processes import Endpoint


@contextlib.contextmanager
def serving(session):
    """`session` gets the client's messages and yields the server's."""
    handler = grpc.stream_stream_rpc_method_handler(
        lambda incoming, _: session(incoming),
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
        call = channel.stream_stream(
            "/glrelay.v1.Relay/Session", messages.ClientMessage.SerializeToString, messages.ServerMessage.FromString
        )

        def watched(stream, look):
            with contextlib.suppress(grpc.RpcError):
                for message in stream:
                    look(message)
                    yield message

        with serving(lambda incoming: watched(call(watched(incoming, on_sent), timeout=60), on_received)) as endpoint:
            yield endpoint
