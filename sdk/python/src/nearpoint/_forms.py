"""Bodies on the wire: JSON, or multipart/form-data with the JSON in one part and each array in another."""

from __future__ import annotations

import json
import re
import secrets
from typing import Any, NamedTuple, Sequence

import numpy as np

from ._arrays import Encoder
from .records import Json

ACCEPT = "multipart/form-data, application/json;q=0.9"
_ALIGNMENT = 8
_WORTH_ITS_OWN_WRITE = 64 * 1024


class Body(NamedTuple):
    content_type: str
    pieces: Sequence[bytes | bytearray | memoryview]


def write_request(request: object) -> Body:
    """Large arrays are sent from where they lie, without a copy."""
    encoder = Encoder()
    text = json.dumps(encoder.encode(request), separators=(",", ":")).encode()
    if not encoder.parts:
        return Body("application/json", [text])
    boundary = secrets.token_hex(32)
    parts = [("json", memoryview(text))]
    parts += [(str(k), array.reshape(-1).view(np.uint8).data) for k, array in enumerate(encoder.parts)]
    pieces: list[bytearray | memoryview] = []
    pending, length = bytearray(), 0
    for name, content in parts:
        opening = f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"; filename="{name}'
        closing = '"\r\n\r\n'
        # The service need not move an array that begins at a multiple of 8 bytes.
        header = opening + "_" * (-(length + len(opening + closing)) % _ALIGNMENT) + closing
        length += len(header) + len(content) + 2
        pending += header.encode()
        if len(content) < _WORTH_ITS_OWN_WRITE:
            pending += content
        else:
            pieces += [pending, content]
            pending = bytearray()
        pending += b"\r\n"
    pending += f"--{boundary}--\r\n".encode()
    return Body(f"multipart/form-data; boundary={boundary}", [*pieces, pending])


def read_reply(content_type: str, content: bytes) -> Any:
    boundary = re.match(r'multipart/form-data;\s*boundary="?([^";]+)', content_type)
    if not boundary:
        return json.loads(content) if content else None
    parts: dict[str, bytes] = {}
    for part in content.split(f"--{boundary[1]}".encode())[1:-1]:
        headers, _, rest = part.partition(b"\r\n\r\n")
        parts[re.findall(r'\bname="([^"]*)"', headers.decode())[0]] = rest[:-2]

    def with_array(fields: Json) -> Any:
        if fields.get("format") != "part":
            return fields
        dtype = np.dtype(fields["type"])
        array = np.frombuffer(parts[fields["name"]], dtype.newbyteorder("<"))
        return array.astype(dtype).reshape(fields.get("shape", -1))

    return json.loads(parts["json"], object_hook=with_array)
