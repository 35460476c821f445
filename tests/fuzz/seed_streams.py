"""Made-up messages of the kinds that the simulated receiver does not send, without frames or checksums."""

import struct

WEEK, SECOND = 2296, 3 * 86400
DAY_NS = (WEEK * 604800 + SECOND) * 10**9
ROOT_AXIS = round(5153.6 * 2**19)
INCLINATION = round(0.305 * 2**31)


def bits(size, *fields):
    """Each field is (first bit, width, value)."""
    word = 0
    for start, width, value in fields:
        word |= value % (1 << width) << (8 * size - start - width)
    return word.to_bytes(size)


def block(size, *fields):
    """Each field is (first byte, a format of struct, values...)."""
    content = bytearray(size)
    for start, layout, *values in fields:
        struct.pack_into("<" + layout, content, start, *values)
    return bytes(content)


def rtcm_messages():
    yield bits(
        45, (0, 12, 1020), (12, 6, 1), (18, 5, 8), (41, 7, 12), (72, 27, 25500 * 2048), (160, 24, 3743000)
    )
    for number, size, axis, toe, unit_s in ((1042, 64, 267, (299, 17), 8), (1044, 61, 214, (246, 16), 16)):
        week = (18, 13, WEEK - 1356) if number == 1042 else (446, 10, WEEK)
        orbit = (axis, 32, round(6493.4 * 2**19)), (*toe, SECOND // unit_s), week
        yield bits(size, (0, 12, number), (12, 6 if number == 1042 else 4, 1), *orbit)
    for second in range(4):
        gps_ms, moscow_ms = (SECOND + second) * 1000, (3 * 3600 - 18 + second) * 1000
        gps = (64, 6, 5), (71, 24, 9000 * second), (115, 7, 100), (122, 8, 70), (174, 7, 100)
        yield bits(24, (0, 12, 1004), (24, 30, gps_ms), (54, 1, 1), (55, 5, 1), *gps)
        glonass = (61, 6, 1), (68, 5, 8), (73, 25, 9000 * second), (118, 7, 100), (125, 7, 35), (176, 7, 100)
        yield bits(24, (0, 12, 1012), (24, 27, moscow_ms), (51, 1, 1), (52, 5, 1), *glonass)
        for number, tag in ((1084, 3 << 27 | moscow_ms), (1124, gps_ms - 14000)):
            masks = (74, 1, 1), (138, 1, 1), (144, 1, 1), (169, 2, 3)
            yield bits(
                36,
                (0, 12, number),
                (24, 30, tag),
                (54, 1, number == 1084),
                *masks,
                (171, 8, 75),
                (263, 8, 255),
            )


def ubx_pages():
    lnav = [(), ((184, 32, ROOT_AXIS), (216, 16, SECOND // 16)), ((112, 32, INCLINATION),)]
    for number, fields in enumerate(lnav, 1):
        page = bits(30, (0, 8, 0x8B), (43, 3, number), *fields)
        words = (int.from_bytes(page[start : start + 3]) << 6 for start in range(0, 30, 3))
        yield b"\x02\x13" + struct.pack("<8B10I", 0, 5, 0, 0, 10, 0, 2, 0, *words)
    inav = [((18, 14, SECOND // 60), (96, 18, 174100)), ((50, 32, INCLINATION),), (), (), ()]
    for number, fields in enumerate(inav, 1):
        words = struct.unpack(">8I", bits(32, (2, 6, number), (128, 2, 2), *fields))
        yield b"\x02\x13" + struct.pack("<8B8I", 2, 5, 1, 0, 8, 0, 2, 0, *words)


def ubx_messages():
    yield b"\x01\x01" + struct.pack("<I3iI", 0, 401000000, -425900000, -253300000, 100)
    yield b"\x01\x07" + block(92, (21, "B", 1), (24, "3i", -467300000, -235600000, 730000))
    for second in range(4):
        signals = b""
        for system, signal, cycles_per_m in ((0, 0, 5.255), (0, 3, 4.0948), (6, 0, 5.3455), (6, 2, 4.1576)):
            range_m = 2.2e7 + 400 * second
            fields = range_m, range_m * cycles_per_m, 0, system, 5, signal, 8, 64500, 40, 1, 1, 1, 7, 0
            signals += struct.pack("<ddf4BH6B", *fields)
        yield b"\x02\x15" + struct.pack("<dHbB4x", SECOND + second, WEEK, 18, 4) + signals
    yield from ubx_pages()


def sbf_block(number, size, *fields, second=0):
    whole = block(size, (4, "H", number), (8, "IH", (SECOND + second) * 1000, WEEK), *fields)
    return whole[4:6] + whole[8:]


def sbf_messages():
    yield sbf_block(4006, 96, (14, "Bx3d", 1, 4.01e6, -4.259e6, -2.533e6))
    yield sbf_block(4007, 96, (14, "Bx3d", 1, -0.411, -0.8156, 730))
    yield sbf_block(5891, 140, (14, "B", 5), (80, "dI", 5153.6, SECOND), (108, "d", 0.305))
    yield sbf_block(4002, 152, (14, "B", 75), (16, "d", 5440.6), (40, "d", 0.31), (100, "I", SECOND))
    yield sbf_block(4004, 96, (14, "BBd", 38, 9, 25500), (44, "2f", -0.17, 3.57), (76, "I", SECOND))
    for second in range(4):
        channels = []
        for start, sat, first, other in ((20, 5, 0, 2), (52, 38, 8, 11)):
            master = start, "4BI4xH2xH2B", 0, first, sat, 5, 500000 + 400000 * second, 100, 900, 9 << 3, 1
            channels += [master, (start + 20, "2B4x2H", other, 254, 3000, 200)]
        yield sbf_block(4027, 84, (14, "3B", 2, 20, 12), *channels, second=second)
