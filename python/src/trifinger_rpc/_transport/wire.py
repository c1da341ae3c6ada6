"""The little of protobuf's encoding that we handle ourselves, to embed and extract bytes without copying them."""


def field_header(field_number: int, length: int) -> bytes:
    """The tag and varint length that precede a length-delimited field, for field numbers below 16."""
    header = [field_number << 3 | 2]
    while length >= 0x80:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes([*header, length])


def split_first_field(message: memoryview) -> tuple[memoryview, memoryview] | None:
    """The content of field 1 and all that follows it, if the message starts with that as a length-delimited field."""
    if len(message) == 0 or message[0] != (1 << 3 | 2):
        return None
    length, at = 0, 1
    while True:
        byte = message[at]
        length |= (byte & 0x7F) << (7 * (at - 1))
        at += 1
        if byte < 0x80:
            return message[at : at + length], message[at + length :]
