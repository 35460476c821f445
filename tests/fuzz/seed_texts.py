"""Made-up text of each format, by the seed's name."""

import math


def header(*lines):
    """'|' moves to the label's column."""
    return "".join("{:60}{}\n".format(*line.split("|")) for line in lines)


def fields(second, count):
    range_m = 2.2e7 + 400 * second
    values = [range_m, range_m * 5.25504, range_m + 3, range_m * 4.09483, 45, range_m + 4]
    return [f"{value:14.3f}{'1' if second == 90 else ' '}7" for value in values[:count]]


def observations(version):
    old = version < 3
    types = ["     6    C1    L1    P2    L2    S1    C2|# / TYPES OF OBSERV"]
    if not old:
        types = [f"{letter}    4 C1C L1C C2P L2P|SYS / # / OBS TYPES" for letter in "GR"]
        types += ["C    4 C1I L1I C7I L7I|SYS / # / OBS TYPES", "G   10   1 C2P|SYS / SCALE FACTOR"]
    text = header(
        f"{version:9.2f}           OBSERVATION DATA    M|RINEX VERSION / TYPE",
        "POLI|MARKER NAME",
        "  4010099.5030 -4259927.3020 -2533538.7990|APPROX POSITION XYZ",
        *types,
        "  1 R01  1|GLONASS SLOT / FRQ #",
        "  2024     1    10     0     0    0.0000000     GPS|TIME OF FIRST OBS",
        "|END OF HEADER",
    )
    for second in range(0, 210, 30):
        time = f" 0{second // 60:3}{second % 60:11.7f}  0"
        if old:
            text += f" 24  1 10 {time}  2G05R01\n" + 2 * "{}{}{}{}{}\n{}\n".format(*fields(second, 6))
        else:
            text += f"> 2024 01 10 {time}  3\n"
            text += "".join(sat + "".join(fields(second, 4)) + "\n" for sat in ("G05", "R01", "C20"))
        if second == 120:
            text += f"{'' if old else '>':{28 if old else 31}}4  2\n" + header("An event|COMMENT", types[0])
    return text


KEPLER = [1e-4, 0, 0, 1, 9, 4e-9, 1, 1e-6, 0.01, 1e-6, 5153.6, 259200, 0, 2, 0, 0.96, 200, 1, -8e-9, 1e-10]
KEPLER += [1, 2296, 0, 2, 0, 5e-9, 1, 259200, 4]
GLONASS = [1e-5, 0, 259200, 25500, 0, 0, 0, 0, -0.17, 0, 1, 0, 3.57, 0, 0]


def ephemeris(start, values):
    cells = [f"{value:19.12E}" for value in values]
    lines = ["".join(cells[first : first + 4]) for first in range(3, len(cells), 4)]
    return ("\n" + " " * (len(start) - 19)).join([start + "".join(cells[:3]), *lines]) + "\n"


def navigation(version):
    text = header(f"{version:9.2f}           N: GNSS NAV DATA    M|RINEX VERSION / TYPE", "|END OF HEADER")
    if version < 3:
        return text + ephemeris(" 5 24  1 10  0  0  0.0", KEPLER).replace("E", "D")
    for sat, kind in (("G05", "LNAV"), ("E05", "INAV"), ("C20", "D1"), ("C01", "D2"), ("R01", "FDMA")):
        axis = {"E05": 5440.6, "C20": 5282.6, "C01": 6493.4}.get(sat, 5153.6)
        values = GLONASS if sat == "R01" else [*KEPLER[:10], axis, *KEPLER[11:]]
        text += f"> EPH {sat} {kind}\n" * (version >= 4) + ephemeris(f"{sat} 2024 01 10 00 00 00", values)
    return text


def sp3():
    text = "#dP2024  1 10  0  0  0.00000000      12\n## 2296 259200.00000000   900.00000000\n%c M  cc GPS\n"
    for step in range(12):
        x_km, y_km = (26560 * turn(0.066 * step) for turn in (math.cos, math.sin))
        text += f"*  2024  1 10{step // 4:3}{step % 4 * 15:3}  0.00000000\n"
        text += f"PG05{x_km:14.6f}{y_km:14.6f}{100:14.6f}{1:14.6f}\n"
    return text + "EOF\n"


def sinex_row(kind, owner, codes):
    return f" {kind}  {owner:19}{codes:10}2024:010:00000 2024:011:00000 ns   {-1.5:21.4f}{0.01:12.4f}\n"


TEXTS = {
    "rinex/version-2": observations(2.11),
    "rinex/version-3": observations(3.02),
    "navigation/version-2": navigation(2.11),
    "navigation/version-3": navigation(3.04),
    "navigation/version-4": navigation(4.01),
    "sp3/one-satellite": sp3(),
    "biases/navigation": navigation(3.04),
    "biases/sinex": "%=BIA 1.00\n+BIAS/SOLUTION\n"
    + sinex_row("DSB", "G050 G05", "C1C  C1W")
    + sinex_row("DSB", "G050 G05", "C1W  C2W")
    + sinex_row("OSB", "G    G   POLI", "C1C")
    + sinex_row("OSB", "G    G   POLI", "C2W")
    + "-BIAS/SOLUTION\n",
    "biases/dcb": "A MONTHLY DCB SOLUTION, YEAR 2024, MONTH 01\nDIFFERENTIAL (P1-P2) CODE BIASES\n***\n"
    + "".join(f"{owner:26}{-1.5:9.3f}{0.01:12.3f}\n" for owner in ("G05", "G     POLI")),
    "biases/ionex": header(
        "     1.0            IONOSPHERE MAPS     GPS|IONEX VERSION / TYPE",
        "  2024     1    10     0     0     0|EPOCH OF FIRST MAP",
        "   G05    -1.500     0.010|PRN / BIAS / RMS",
        f"{'   G  POLI':26}     2.500     0.020|STATION / BIAS / RMS",
    ),
    "table/mask": 'A title\r\n"Lat (deg)";lon_deg;give_floor_m\r\n-25;"-45,0";3,5\r\n'
    "# a comment\r\n-20;315;\r\n",
    "table/delays": "time_gps,station,sat,ipp_lat_deg,ipp_lon_deg,vertical_delay_m,sigma_m,elevation_deg\n"
    + "".join(f"2024-01-10T00:0{row // 2}:00,POLI,G0{row + 1},-23.5,-46.7,4.25,0.2,45\n" for row in range(4)),
    "ntrip/version-1": "ICY 200 OK\r\n\r\ndata",
    "ntrip/version-2": "HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n\r\n"
    "3;x=y\r\nabc\r\nA\r\n0123456789\r\n0\r\n\r\n",
    "address/ntrip": "ntrips://user:password@[::1]:2101/POLI0",
    "address/serial": "serial:///dev/ttyACM0?baud=115200",
    "address/tcp": "tcp://localhost:5000",
    "settings/estimator": "profile = brazil\nsite = SBGR=-23.4,-46.5,750\nrisk = 1e-5\nvalid-for = 35\n"
    'method = paper\ndate = 2024-01-10\nbiases = "a.bia"\ninput = night\n',
    "settings/gbas": "[gbas]\nformat = 1\n[approach]\nheadings_deg = 90, 270\nglide_deg = 3\n"
    "[ground]\nk_md = 3\n",
    "settings/key": f'curve\n    secret-key = "{"0" * 40}"\n',
    "overbound/four-bins": "[overbound]\nformat = 1\nmethod = refined\ninflation = 1.5\n[threat]\n"
    "slope_max_mm_km = 860\nspeed_min_m_s = 40\nspeed_max_m_s = 246\nwidth_min_km = 22\n"
    "curvature_radius_min_km = 500\nspeed_change_per_hour = 0.2\nslope_change_per_hour = 0.2\n"
    "slope_spread = 0.1\n[bins]\n"
    + "".join(f"{10 * row} = 500, -2.5, 8.25\n" for row in range(4))
    + "[end]\nbins = 4\n",
}
