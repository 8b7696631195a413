"""Reaching a daemon: its address, TLS and the bearer token."""

import contextlib
import ipaddress
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import urlsplit

import grpc

from ._errors import ServerError, warn
from .v1.service_pb2_grpc import SolverServiceStub

# For calls that neither upload nor watch.
CALL_SECONDS = 60.0

CHANNEL_OPTIONS = (
    # The uploads go straight to the server, and so must the rest.
    ("grpc.enable_http_proxy", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2_000),
    # Pings find a server that vanished without closing the connection, while a watch is quiet.
    ("grpc.keepalive_time_ms", 15_000),
    ("grpc.http2.max_pings_without_data", 0),
)

DETAILS = "grpc-status-details-bin"

# The keywords of `Client`, whose variables have the same names.
FILES = ("ca_cert", "client_cert", "client_key")


class Connection:
    """A channel to one daemon, and what `mostpoints bridge` needs to reach the same one."""

    def __init__(
        self,
        channel: grpc.Channel,
        flags: Sequence[str],
        settings: Mapping[str, str],
        is_private: bool = False,
    ) -> None:
        self.channel, self.stub = channel, SolverServiceStub(channel)
        self.flags, self.is_private, self._settings = flags, is_private, settings
        token = settings.get("token")
        self.metadata = (("authorization", f"Bearer {token}"),) if token else ()

    def variables(self) -> dict[str, str]:
        """Secrets go in these, since other users can read a command line."""
        others = {key: it for key, it in os.environ.items() if not key.startswith("MOSTPOINTS_")}
        return others | {f"MOSTPOINTS_{key.upper()}": it for key, it in self._settings.items()}


def to_socket(path: str) -> Connection:
    options = [("grpc.default_authority", "localhost")]
    channel = grpc.insecure_channel(f"unix:{path}", options)
    return Connection(channel, [f"--socket={path}"], {}, is_private=True)


def to_server(url: str, given: Mapping[str, str | os.PathLike[str] | None]) -> Connection:
    settings = _settings(given)
    scheme, host, address = _parse(url)
    options: list[tuple[str, int | str]] = [*CHANNEL_OPTIONS]
    if scheme == "https":
        roots, chain, key = (_pem(name, settings.get(name)) for name in FILES)
        if (chain is None) != (key is None):
            raise ValueError("`client_cert` and `client_key` go together")
        if "server_name" in settings:
            options.append(("grpc.ssl_target_name_override", settings["server_name"]))
        credentials = grpc.ssl_channel_credentials(roots, key, chain)
        channel = grpc.secure_channel(f"dns:///{address}", credentials, options)
    elif any(name in settings for name in FILES):
        raise ValueError(f"`ca_cert` and `client_cert` need an https:// server, not {address}")
    else:
        if "token" in settings and not _is_loopback(host):
            warn(f"the token goes to http://{address} unencrypted; use https://")
        channel = grpc.insecure_channel(f"dns:///{address}", options)
    return Connection(channel, [f"--server={scheme}://{address}"], settings)


def _settings(given: Mapping[str, str | os.PathLike[str] | None]) -> dict[str, str]:
    found = {key: it or os.environ.get(f"MOSTPOINTS_{key.upper()}") for key, it in given.items()}
    if not given["token"] and (path := os.environ.get("MOSTPOINTS_TOKEN_FILE")):
        found["token"] = _read("MOSTPOINTS_TOKEN_FILE", path).decode(errors="replace") or " "
    settings = {key: os.fspath(value) for key, value in found.items() if value}
    if "token" in settings:
        settings["token"] = settings["token"].strip()
        if not re.fullmatch("[!-~]+", settings["token"]):
            raise ValueError("`token` must be one word of printable ASCII")
    # The working directory may change before the next upload.
    return {key: os.path.abspath(it) if key in FILES else it for key, it in settings.items()}


def _parse(url: str) -> tuple[str, str, str]:
    with contextlib.suppress(ValueError):
        parts = urlsplit(url if "://" in url else f"http://{url}")
        is_bare = "@" not in parts.netloc and not (parts.path.strip("/") or parts.query)
        if parts.scheme in ("http", "https") and parts.hostname and is_bare:
            host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
            port = parts.port or (443 if parts.scheme == "https" else 80)
            return parts.scheme, parts.hostname, f"{host}:{port}"
    # It is not repeated, since it may hold a password.
    raise ValueError("`server` must be http://HOST:PORT or https://HOST:PORT, and nothing more")


def _is_loopback(host: str) -> bool:
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def _read(name: str, path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        # Nor is the path, which may be the secret itself by mistake.
        raise ValueError(f"cannot read the file of `{name}`: {error.strerror}") from None


def _pem(name: str, path: str | None) -> bytes | None:
    pem = None if path is None else _read(name, path)
    if pem is not None and b"-----BEGIN " not in pem:
        raise ValueError(f"the file of `{name}` is not in PEM format")
    return pem


def translate(error: grpc.RpcError) -> Exception:
    code, text = error.code(), error.details() or error.code().name
    details = b"".join(it.value for it in error.trailing_metadata() or () if it.key == DETAILS)
    # A limit that waiting would not help.
    is_too_large = b"QuotaFailure" in details and b"RetryInfo" not in details
    if is_too_large or code in (grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.NOT_FOUND):
        return ValueError(text)
    return ServerError(text)


@contextlib.contextmanager
def translating() -> Iterator[None]:
    try:
        yield
    except grpc.RpcError as error:
        raise translate(error) from None
