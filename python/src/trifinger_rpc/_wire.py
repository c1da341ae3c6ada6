"""The one piece of protobuf's encoding that we write ourselves, to embed bytes without parsing them."""


def field_header(field_number: int, length: int) -> bytes:
    """The tag and varint length that precede a length-delimited field, for field numbers below 16."""
    header = [field_number << 3 | 2]
    while length >= 0x80:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes([*header, length])
