"""Small synthetic files of more agencies, typed out from the layouts. Their samples are NS, EW and UD."""

import io
import struct

import numpy as np
import obspy
import scipy.io

from support.format_samples import COUNT, EW, NS, UD, fixed_lines

G = 980.665
START = obspy.UTCDateTime(2019, 12, 31, 23, 59, 55)


def _rows(form, *columns):
    return "".join(form % row + "\n" for row in zip(*columns, strict=True))


def afad():
    return (
        "STRONG GROUND MOTION RECORDS OF TURKIYE\nPLACE                   : NOWHERE\n"
        "EARTHQUAKE DATE         : 2019/12/31 23:59:00 (GMT)\nEPICENTER COORDINATES   : 36.00000N-30.00000E\n"
        "EARTHQUAKE DEPTH (km)   : 10\nEARTHQUAKE MAGNITUDE    : 6.1 Mw\nSTATION ID              : 0001\n"
        "STATION COORDINATES     : 36.50000N-30.00000E\nRECORD TIME             : 31/12/2019 23:59:55.000 "
        f"(GMT)\nNUMBER OF DATA          : {COUNT}\nSAMPLING INTERVAL (sec) : 0.01\n"
        f"RAW PGA VALUES (gal)    : (N-S) {abs(NS).max()} (E-W) {abs(EW).max()} (U-D) {abs(UD).max()}\n"
        "       N-S          E-W          U-D\n"
    ) + _rows("%12.6f %12.6f %12.6f", NS, EW, UD)


def asa(labels=("V;-", "N90E", "N00E"), columns=(-UD, EW, NS)):
    def each(value):
        return f"/{value}" * len(labels)

    ruler = "---------+" * 8 + "\n"
    return (
        "ARCHIVO ESTANDAR DE ACELERACION:\nCLAVE DE LA ESTACION : ABC1\n"
        "COORDENADAS DE LA ESTACION : 19.5 LAT. N\n : 99.0 LONG. W\n"
        f"ORIENTACION C1-C6 (rumbo;orientacion) : /{'/'.join(labels)}\n"
        f"VEL. DE MUESTREO, C1-C6 (muestras/s) : {each(100)}\nINTERVALO DE MUESTREO, C1-C6 (s) : "
        f"{each(0.01)}\n"
        "FECHA DEL SISMO (GMT) : 31 de DICIEMBRE del 2019\nHORA EPICENTRO (GMT) : 23:59:00.0\n"
        "MAGNITUD(ES) : /Mb=5.2/Mw=6.1\nCOORDENADAS DEL EPICENTRO : 19.0 LAT. N\n : 99.0 LONG. O\n"
        f"HORA DE LA PRIMERA MUESTRA (GMT) : 23:59:55\nNUM. TOTAL DE MUESTRAS, C1-C6 : {each(COUNT)}\n"
        f"UNIDADES DE LOS DATOS : Gal (cm/s/s)\nDATOS DE ACELERACION:\n{ruler}   CANAL-1\n   V\n{ruler}"
    ) + _rows("%10.4f" * len(labels), *columns)


def cwa():
    return (
        "#Earthquake Information\n#Origin Time(GMT+08): 2020/01/01-07:59:00\n#EpicenterLongitude(E): 121.0\n"
        "#EpicenterLatitude(N): 24.0\n#Depth(km): 10.0\n#Magnitude(Ml): 6.1\n#StationCode: ABC\n"
        "#StationLongitude(E): 121.0\n#StationLatitude(N): 24.5\n#StartTime(GMT+08): "
        "2020/01/01-07:59:55.000\n"
        "#RecordLength(sec): 1\n#SampleRate(Hz): 100\n#AmplitudeUnit:  gal. DCoffset(corr)\n"
        f"#AmplitudeMAX. N: {NS.max()}~ {NS.min()}\n#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
    ) + _rows("%10.3f" * 4, 0.01 * np.arange(COUNT), UD, NS, EW)


def bhrc():
    def channel(label, gal):
        return (
            f"* VOL1DS FILE:  1234/01\nOrigin Time : 2019/12/31   23:59:00\nCOMP {label}\n"
            "Nowhere   Station   36.500 N 50.000 E   Altitude 40m   Azimuth L 0    T 90\n"
            "Epicenter 36.000 N 50.000 E   FD 10 Km mb      Ms      Mw6.1\n"
            f"NO. OF POINTS =   {COUNT}      DURATION =  1.000\nUNITS ARE SECONDS AND G/10\n\n"
            + fixed_lines(np.zeros(88), "%5d", 14)
            + fixed_lines(np.r_[np.zeros(6), 100, np.zeros(31)], "%13.6E", 6)
            + fixed_lines(10 * gal / G, "%13.6E", 10)
            + "/&\n"
        )

    return channel("L1", NS) + channel("V2", UD) + channel("T3", EW)


def itaca():
    return (
        "Event Date & Time             : 2019-12-31 23:59:00\nStation Code / Name           : 1234 / "
        "Nowhere\nNetwork                       : DPC (Italy)\nOrientation                   : WE\n"
        "Filter Cut-off Frequency (Hz) : 0.050 - 25.000\nTime Increment (s)            : 0.01\n"
        f"Number of Data                : {COUNT}\nPGA (m/s/s)                   : "
        f"{abs(EW).max() / 100:.7E}\nAccelaration time series in m/s/s\n"
    ) + fixed_lines(EW / 100, "%14.7E", 5)


def usc():
    return (
        "CORRECTED ACCELEROGRAM  IIBA001  19.001.0 COMP N00E   FILE   0\n"
        "FILE     0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:\nNOWHERE EARTHQUAKE\nDEC 31, 2019 -2359 "
        "GMT\n"
        "STATION USC# 0001   34 30 00N, 118 00 00W\n1 MAIN ST\nCOMP N00E\nEPICENTER -   34 00 00N, 118 00 "
        "00W\n"
        f"PEAK ACCELERATION = {abs(NS).max()}  CMS/SEC/SEC\nINITIAL VELOCITY  = .2500  CMS/SEC\nMAGNITUDE = "
        f" 6.1\n{COUNT:6} POINTS OF ACC DATA EQUALLY SPACED AT   .010 SEC.\n"
    ) + fixed_lines(NS, "%10.3f", 8)


def csmip_pairs(times=None):
    times = 99.5 + 0.01 * np.arange(COUNT) if times is None else times  # from 100 s they touch
    return (
        "UNCORRECTED ACCELEROGRAM DATA\n(ORIGIN: 12/31/2019 23:59:00 GMT)\nTRIGGER TIME: 12/31/19, "
        "15:59:55.0 PST\nSTATION NO.          0.000N    0.000E  QDR\nNOWHERE S/N 672\nCHAN  1: NS\n"
        f"NO. OF POINTS =   {COUNT}\nUNITS OF UNCOR ACCEL ARE SEC AND G/10.     MAX  = -0.100 G\n"
        + fixed_lines(np.zeros(100), "%5d", 16)
        + fixed_lines(np.zeros(50), "%10.3f", 8)
        + fixed_lines(np.column_stack([times, 10 * NS / G]).ravel(), "%7.3f", 10)
        + "/&  END OF DATA FOR CHANNEL 1\n"
    )


def saf(more=""):
    return (
        f"SESAME ASCII data format (saf) v. 1\nSAMP_FREQ = 100\nNDAT = {COUNT:010}\nSTA_CODE = P1\n{more}"
        "START_TIME = 2019 12 31 23 59 55.000\nUNITS = gal\nCH0_ID = V\nCH1_ID = N\nCH2_ID = E\n####------\n"
    ) + _rows("%.3f %.3f %.3f", UD, NS, EW)


def win(counts, width=2, seconds=(0, 1)):
    """One channel, a row of `counts` to a second. A width of 0 is half a byte."""
    blocks = []
    for second, row in zip(seconds, counts, strict=True):
        steps = np.diff(row).tolist()
        packed = b"".join(step.to_bytes(width, signed=True) for step in steps) if width else b""
        if not width:
            packed = bytes(
                (a & 15) << 4 | b & 15 for a, b in zip(steps[::2], [*steps[1::2], 0], strict=False)
            )
        body = bytes.fromhex(f"2001010900{second:02}") + struct.pack(
            ">HHi", 0xA100, width << 12 | len(row), row[0]
        )
        blocks.append((4 + len(body + packed)).to_bytes(4) + body + packed)
    return b"".join(blocks)


def matlab(compressed=False, **variables):
    scipy.io.savemat(buffer := io.BytesIO(), variables, do_compression=compressed)
    return buffer.getvalue()


def trace(values, channel="HNN", start_s=0.0, rate_hz=100.0, station="ABC", location="", **sac):
    codes = {"network": "XX", "station": station, "location": location, "channel": channel}
    return obspy.Trace(
        np.asarray(values), codes | {"starttime": START + start_s, "sampling_rate": rate_hz, "sac": sac}
    )


def written(format, *traces):
    obspy.Stream(list(traces)).write(buffer := io.BytesIO(), format=format)
    return buffer.getvalue()


def noise(count, seed=0):
    return np.random.default_rng(seed).integers(-1000, 1000, count, dtype=np.int32)


MORE_TEXTS = {
    "Turkey AFAD": afad(),
    "Mexico ASA": asa(),
    "Taiwan CWA": cwa(),
    "Iran BHRC": bhrc(),
    "ITACA 1": itaca(),
    "USC": usc(),
    "SESAME SAF": saf(),
}
