"""Small synthetic files in each format, typed out from the layouts and not with yure's writers."""

import io

import numpy as np
import openpyxl

from yure.formats.input_file import InputFile, Options
from yure.formats.reading import read_sources
from yure.record import Component, Record

COUNT = 100
_TIMES = 0.01 * np.arange(COUNT)
# In gal, to three decimals; each component has another peak.
NS, EW, UD = (
    np.round(size * np.sin(2 * np.pi * cycles * _TIMES) * np.sin(np.pi * _TIMES) ** 2, 3)
    for size, cycles in ((100, 5), (60, 7), (30, 9))
)


def read_files(files, **options):
    """The reading of files given as {path: text or bytes}."""
    given = Options(**options)
    contents = {path: text.encode() if isinstance(text, str) else text for path, text in files.items()}
    return read_sources(
        [InputFile(path, io.BytesIO(content), given) for path, content in contents.items()], given
    )


def only_record(files, **options):
    reading = read_files(files, **options)
    assert not reading.skipped, reading.skipped
    [imported] = reading.records
    return imported.record


def refusal(files, **options):
    reading = read_files(files, **options)
    assert not reading.records
    return " ".join(reading.skipped)


def record_of(time_step_s=0.01, name="made", **fields):
    """A record of the components given by name, and of any other fields."""
    names = [key for key in ("ns", "ew", "h1", "h2", "ud") if key in fields]
    components = tuple(Component(key, fields.pop(key)) for key in names)
    return Record(name=name, time_step_s=time_step_s, components=components, **fields)


def fixed_lines(values, form, per_line):
    return "".join(
        "".join(form % value for value in values[at : at + per_line]) + "\n"
        for at in range(0, len(values), per_line)
    )


def knet(gal=NS, direction="N-S", code="ABC001", record_time="2020/01/01 09:00:10"):
    header = {
        "Origin Time": "2020/01/01 08:59:00",
        "Lat.": "36.0",
        "Long.": "140.0",
        "Depth. (km)": "10",
        "Mag.": "6.1",
        "Station Code": code,
        "Station Lat.": "36.5000",
        "Station Long.": "140.0000",
        "Station Height(m)": "40",
        "Record Time": record_time,
        "Sampling Freq(Hz)": "100Hz",
        "Duration Time(s)": str(len(gal) // 100),
        "Dir.": direction,
        "Scale Factor": "2000(gal)/2000000",
        "Max. Acc. (gal)": f"{abs(gal - gal.mean()).max():.3f}",
        "Last Correction": "2020/01/01 08:00:00",
        "Memo.": "",
    }
    counts = np.rint(1000 * gal) + 5000  # with an offset of 5 gal
    return "".join(f"{label:18}{value}\n" for label, value in header.items()) + fixed_lines(counts, "%8d ", 8)


def nied_csv():
    rows = "".join(
        f"2020/01/01 08:59:{55 + t:05.2f},{t:.2f},{ns + 5:.3f},{ew:.3f},{ud:.3f}\n"
        for t, ns, ew, ud in zip(_TIMES, NS, EW, UD, strict=True)
    )
    return (
        "#K-NET CSV\n#Event\n#OriginTime,Latitude,Longitude,Depth(km),Magnitude\n"
        "#2020/01/01 08:59:00,36.0,140.0,10,6.1\n#Station\n#Code,Latitude,Longitude,Height(m)\n"
        "#ABC001,36.5000,140.0000,40\n#Record\n#SamplingFrequency(Hz)\n#100\n#DurationTime(s)\n#1\n"
        "#Offset\n#N-S(gal),E-W(gal),U-D(gal)\n#5.00,0.00,0.00\n"
        "#Time,RelativeTime(s),N-S(gal),E-W(gal),U-D(gal)\n" + rows
    )


def jma():
    return (
        "SITE CODE= A01架空市本町          ,36.0000,140.0000, 10,6.1,43831.3743056,  3.40,  5.77\n"
        " LAT.=   36.5000\n LON.=  140.0000\n SAMPLING RATE= 100Hz\n UNIT  = gal(cm/s/s)\n"
        "INITIAL TIME = 2020 01 01 08 59 55\n NS,EW,UD\n"
    ) + "".join(f"{ns:.3f},{ew:.3f},{ud:.3f}\n" for ns, ew, ud in zip(NS, EW, UD, strict=True))


def peer(values=NS / 980.665, direction="360", content="ACCELERATION TIME SERIES IN UNITS OF G", old=False):
    size = f"{len(values)}    0.0100    NPTS, DT" if old else f"NPTS={len(values):7d}, DT=   .0100 SEC,"
    title = f"Nowhere, Japan, 1/2/2020, Pier 1, North Quay, {direction}"
    return f"PEER NGA STRONG MOTION DATABASE RECORD\n{title}\n{content}\n{size}\n" + fixed_lines(
        values, "%15.7E", 5
    )


def esm():
    return (
        "EVENT_NAME: NO_WHERE\nEVENT_ID: XX-2020-0001\nEVENT_DATE_YYYYMMDD: 20191231\n"
        "EVENT_TIME_HHMMSS: 235900\nEVENT_LATITUDE_DEGREE: 36.0\nEVENT_LONGITUDE_DEGREE: 140.0\n"
        "EVENT_DEPTH_KM: 10\nMAGNITUDE_W: \nMAGNITUDE_L: 6.1\nNETWORK: XX\nSTATION_CODE: ABC\n"
        "STATION_LATITUDE_DEGREE: 36.5\nSTATION_LONGITUDE_DEGREE: 140.0\nSENSOR_DEPTH_M: 0.0\n"
        "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS: 20191231_235955.000\nSAMPLING_INTERVAL_S: 0.010000\n"
        f"NDATA: {COUNT}\nSTREAM: HNN\nUNITS: cm/s^2\nBASELINE_CORRECTION: BASELINE REMOVED\n"
        "DATA_TYPE: ACCELERATION\nUSER5: \n"
    ) + fixed_lines(NS, "%.6f", 1)


def csmip():
    def channel(number, direction, gal):
        return (
            f"Corrected accelerogram   12345-A0001-20001.01       Chan  {number}: {direction}     from\n"
            "(Origin(USGS): 12/31/19, 23:59:00.0 UTC)\n"
            "12345-A0001-20001.01                 Start time: 12/31/19, 23:59:55.0 UTC (GPS)\n"
            "Station No. 12345   36.500N, 140.000E\n"
            f"Chan  {number}: {direction}\n"
            "Hypocenter(USGS): 36.000N,140.000E, H=10km.   ML=6.1\n"
            f"{COUNT:6} points of accel data equally spaced at  .010 sec, in cm/sec2. (8f10.6)\n"
            + fixed_lines(gal, "%10.6f", 8)  # full fields, with no space between them
            + f"{COUNT:6} points of veloc data equally spaced at  .010 sec, in cm/sec.  (8f10.7)\n"
            + fixed_lines(np.full(COUNT, 0.25), "%10.7f", 8)
            + f"/&  ----------  End of data for channel  {number}  ----------\n"
        )

    return channel(1, "360 Deg", NS) + channel(2, " Down", -UD) + channel(3, " 90 Deg", EW)


def cosmos(more_integers=None, more_reals=None):
    integers, reals = np.full(100, -999), np.full(100, -999.0)
    for number, value in (
        {1: 0, 2: 1, 3: 50, 40: 2019, 42: 12, 43: 31, 44: 23, 45: 59, 54: 360} | (more_integers or {})
    ).items():
        integers[number - 1] = value
    # 2.5 microvolts a count and 2.4516625 V/g make 0.001 gal a count.
    for number, value in {
        1: 36.5,
        2: 140,
        10: 36,
        11: 140,
        13: 6.1,
        22: 2.5,
        30: 55,
        42: 2.4516625,
        62: 10,
        **(more_reals or {}),
    }.items():
        reals[number - 1] = value
    return (
        "Raw acceleration counts   (Format v01.20 with 13 text lines)\n"
        "Record of Nowhere Earthquake of Tue Dec 31, 2019 23:59 UTC\nOrigin: 2019/12/31 23:59:00 UTC\n"
        "Statn No: 02-000001 Code:XX-ABC    USGS  Nowhere\nSta Chan   1:360 Deg (Rcrdr Chan  1) Location:\n"
        " 100 Integer-header values follow on  10 lines, Format= (10I8)\n"
        + fixed_lines(integers, "%8d", 10)
        + " 100 Real-header values follow on  20 lines, Format= (5F15.7)\n"
        + fixed_lines(reals, "%15.7f", 5)
        + '   1 Comment line(s) follow, each starting with a "|":\n| Synthetic\n'
        + f"{COUNT:8} raw accel.   pts, approx    1 secs, units=counts (50),Format=(10I8)\n"
        + fixed_lines(np.rint(1000 * NS), "%8d", 10)
        + "End-of-data for Chan 1 acceleration\n"
    )


def smc(more_integers=None):
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    for number, value in {
        2: 2019,
        3: 365,
        4: 23,
        5: 59,
        6: 55,
        13: 90,
        14: 360,
        16: 1,
        17: COUNT,
        **(more_integers or {}),
    }.items():
        integers[number - 1] = value
    for number, value in {2: 100, 3: 36, 4: 140, 6: 6.1, 11: 36.5, 12: 140}.items():
        reals[number - 1] = value
    return (
        "2 CORRECTED ACCELEROGRAM\n*\nABC0A\n     2019  12  31    2359 Nowhere\nMoment Mag=      6.1\n"
        "station = North Quay                     component=    360\n*\n*\n*\n*\n*\n"
        + fixed_lines(integers, "%10d", 8)
        + fixed_lines(reals, "%15.7E", 5)
        + "|Synthetic\n"
        + fixed_lines(NS, "%10.3f", 8)
    )


def geonet():
    values = np.zeros(100)
    values[:10] = 2019, 12, 31, 23, 59, 0, 0, 0, 2019, 12
    values[10:20] = 36, 0, 0, 140, 0, 0, 10, 0, 31, 23
    values[20:40] = 36, 30, 0, 140, 0, 0, 0, 0, 0, 55, COUNT, 0, 0, COUNT, 0, 0, 0, 0, 59, 55000
    values[65] = 0.01
    return (
        "Uncorrected accelerogram 20191231_235900_ABC_20 GNS Science\nSite ABC      36 30 00S  140 00 00E\n"
        "Epicentre  36 00 00S 140 00 00E  Bearing N00E  Dist   55km  Depth   10km Mw 6.10\n"
        "Component N00E\nVelocity record unevaluated\nDisplacement record unevaluated\n"
        + fixed_lines(values[:40], "%8d", 10)
        + fixed_lines(values[40:], "%8.3f", 10)
        + fixed_lines(10 * NS, "%8.2f", 10)
    )


def table(header="time_s,ns_gal,ew_gal,ud_gal", mark=","):
    rows = zip(_TIMES, NS, EW, UD, strict=True)
    return (
        header
        + "\n"
        + "".join(mark.join([f"{t:.2f}", *(f"{x:.3f}" for x in row)]) + "\n" for t, *row in rows)
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def stationxml(code="ABC", channels=(("HN1", 30, 0), ("HN2", 120, 0), ("HNZ", 0, -90))):
    described = "".join(
        f'<Channel code="{channel}" locationCode="" startDate="2010-01-01T00:00:00">'
        "<Latitude>36.5</Latitude><Longitude>140</Longitude><Elevation>40</Elevation><Depth>0</Depth>"
        f"<Azimuth>{azimuth}</Azimuth><Dip>{dip}</Dip><Response><InstrumentSensitivity><Value>100000</Value>"
        "<Frequency>1</Frequency><InputUnits><Name>M/S**2</Name></InputUnits>"
        "</InstrumentSensitivity></Response></Channel>\n"
        for channel, azimuth, dip in channels
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1">\n'
        f'<Network code="XX"><Station code="{code}">\n{described}</Station></Network></FDSNStationXML>\n'
    )


AGENCY_TEXTS = {
    "NIED ASCII": knet(),
    "NIED CSV": nied_csv(),
    "JMA CSV": jma(),
    "PEER": peer(),
    "ESM ASCII": esm(),
    "CSMIP": csmip(),
    "COSMOS": cosmos(),
    "USGS SMC": smc(),
    "GeoNet": geonet(),
}
