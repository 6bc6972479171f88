"""Synthetic files, laid out as each recording program lays them out."""

import struct

import numpy as np

EPOCH_S = 1_700_000_000.0
OLD_NOTES = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = {rate} Hz\n%First Column = SampleIndex\n"


def noise(channels, n, seed=0):
    """Microvolts with two decimals, so that text holds them exactly."""
    rng = np.random.default_rng(seed)
    shared = rng.normal(0, 26, n)  # as electrodes on one head do
    return (
        shared + rng.normal(0, 15, (channels, n)) + rng.uniform(-3000, 3000, (channels, 1))
    ).round(2)


def clock(seconds):
    ms = round(seconds * 1000) % 86_400_000
    return f"{ms // 3_600_000:02}:{ms // 60_000 % 60:02}:{ms // 1000 % 60:02}.{ms % 1000:03}"


def arrivals(n, rate_hz, burst=4):
    """Time stamps as a computer gives them: a burst of samples shares one."""
    return (np.arange(n) // burst + 1) * burst / rate_hz


def counter(channels, n):
    index = np.arange(n)
    return {4: index % 201, 8: index % 256, 16: index * 2 % 256}[channels]


def old_gui_rows(uv, rate_hz, aux=3, time="clock", start_s=36_000):
    rows = []
    stamps = arrivals(uv.shape[1], rate_hz) + start_s
    for count, sample, t in zip(counter(*uv.shape), uv.T.tolist(), stamps.tolist(), strict=True):
        cells = [str(count), *(f"{v:.2f}" for v in sample), *["0.250"] * aux]
        cells += [clock(t)] if time else []
        cells += [str(round((EPOCH_S + t) * 1000))] if time == "both" else []
        rows.append(", ".join(cells))
    return rows


def brainflow_table(uv, rate_hz, ids=None):
    """(n, columns) as BrainFlow's get_board_data gives it, transposed."""
    channels, n = uv.shape
    time = {4: 13, 8: 22, 16: 30}[channels]
    table = np.zeros((n, time + 2))
    usual = np.arange(n) // 2 % 100 + 100 if channels == 4 else counter(channels, n)
    table[:, 0] = usual if ids is None else ids
    table[:, 1 : channels + 1] = uv.T
    table[:, time] = EPOCH_S + arrivals(n, rate_hz)
    return table


def brainflow_rows(table, separator="\t"):
    line = separator.join(["%f"] * table.shape[1])
    return [line % tuple(row) for row in table.tolist()]


def new_gui_rows(table, channels, rate_hz):
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(channels))]
    names += ["Other"] * (table.shape[1] - len(names) - 2) + ["Timestamp", "Other"]
    return [
        "%OpenBCI Raw EXG Data",
        f"%Number of channels = {channels}",
        f"%Sample Rate = {rate_hz} Hz",
        "%Board = OpenBCI_GUI$Board",
        ", ".join([*names, "Timestamp (Formatted)"]),
        *(", ".join([*map(str, row), f"2023-11-14 {clock(row[-2])}"]) for row in table.tolist()),
    ]


def csv_rows(uv, rate_hz=200, markers=None):
    names = ["O1", "O2", "Cz", "Pz"][: len(uv)]
    rows = [["time", *names, "marker"]]
    for n, sample in enumerate(uv.T):
        rows.append(
            [f"{n / rate_hz:.4f}", *(f"{v:.2f}" for v in sample), (markers or {}).get(n, "")]
        )
    return rows


def save(path, lines):
    path.write_text("\n".join(lines) + "\n")
    return path


def xdf_bytes(streams, footer=True):
    """Each stream is (type, rate, format, channel XML, stamps, samples)."""

    def chunk(tag, body):
        return struct.pack("<BIH", 4, len(body) + 2, tag) + body

    def value(v):
        if isinstance(v, str):
            return struct.pack("<BB", 1, len(v.encode())) + v.encode()
        return struct.pack("<d", v)

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (kind, rate, form, channels, stamps, samples) in enumerate(streams, 1):
        key = struct.pack("<I", number)
        info = (
            f"<info><name>s{number}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
            f"<channel_count>{len(samples[0])}</channel_count><channel_format>{form}"
            f"</channel_format><desc><channels>{channels}</channels></desc></info>"
        )
        data += chunk(2, key + info.encode())
        rows = [
            struct.pack("<Bd", 8, t) + b"".join(map(value, sample))
            for t, sample in zip(stamps, samples, strict=True)
        ]
        for first in range(0, len(rows), 100):
            some = rows[first : first + 100]
            data += chunk(3, key + struct.pack("<BI", 4, len(some)) + b"".join(some))
        if footer:
            data += chunk(
                6, key + f"<info><sample_count>{len(rows)}</sample_count></info>".encode()
            )
    return data


def gdf_bytes(counts, names, rate_hz, events):
    """GDF 1.25: one count is 0.1 µV, a record is a second, and events are (sample, code)."""
    n, records = len(names), counts.shape[1] // rate_hz
    head = b"GDF 1.25" + b"X X".ljust(80) + b" " * 80 + b"2020010100000000"
    head += struct.pack("<q", 256 * (n + 1)) + bytes(44) + struct.pack("<qIII", records, 1, 1, n)
    head += b"".join(name.encode().ljust(16) for name in names) + b" " * 80 * n + b"uV      " * n
    for code, limit in (("d", -3000), ("d", 3000), ("q", -30000), ("q", 30000)):
        head += struct.pack(f"<{n}{code}", *[limit] * n)
    head += b" " * 80 * n + struct.pack(f"<{2 * n}I", *[rate_hz] * n, *[3] * n) + bytes(32 * n)
    body = counts.reshape(n, records, rate_hz).transpose(1, 0, 2).astype("<i2").tobytes()
    table = b"\x01" + rate_hz.to_bytes(3, "little") + struct.pack("<I", len(events))
    table += b"".join(struct.pack("<I", sample + 1) for sample, _ in events)
    return head + body + table + b"".join(struct.pack("<H", code) for _, code in events)


def save_brainvision(folder, uv, stem="take", stated="take"):
    (folder / f"{stem}.eeg").write_bytes(uv.T.astype("<f4").tobytes())
    (folder / f"{stem}.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={stated}.eeg\n[Marker Infos]\nMk1=New Segment,,1,1,0\n"
        "Mk2=Stimulus,S  1,101,1,0\nMk3=Comment,left,201,50,0\n"
    )
    (folder / f"{stem}.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={stated}.eeg\nMarkerFile={stated}.vmrk\nDataFormat=BINARY\n"
        "DataOrientation=MULTIPLEXED\nNumberOfChannels=2\nSamplingInterval=5000\n[Binary Infos]\n"
        "BinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=O1,,1,µV\nCh2=O2,,1,µV\n",
        encoding="utf-8",
    )
    return folder / f"{stem}.vhdr"


def table_lines(columns, separator=","):
    """From columns by name, or from a list of them for a table with no first row."""
    named = isinstance(columns, dict)
    values = columns.values() if named else columns
    rows = zip(*(c.tolist() if isinstance(c, np.ndarray) else c for c in values), strict=True)
    return [separator.join(map(str, row)) for row in [*([columns] if named else []), *rows]]


def events_of(recording):
    return [(round(m.t, 3), m.label, round(m.duration_s, 3)) for m in recording.markers]


def sd_card_rows(counts):
    rows = [
        ",".join([f"{n % 256:02X}", *(f"{count & 0xFFFFFF:06X}" for count in sample)])
        for n, sample in enumerate(counts.T.tolist())
    ]
    rows[::10] = [row + ",0010,FFF0,0FF0" for row in rows[::10]]
    return rows
