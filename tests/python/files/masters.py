"""Writes ADM masters, by ITU-R BS.2076 and BS.2088."""

import struct

import numpy as np

RATE = 48000
TYPES = {1: "DirectSpeakers", 2: "Matrix", 3: "Objects", 4: "HOA", 5: "Binaural"}
DOLBY_BED = {
    **{
        "L": (-1, 1, 0),
        "R": (1, 1, 0),
        "C": (0, 1, 0),
        "LFE": (-1, 1, -1),
        "Lss": (-1, 0, 0),
        "Rss": (1, 0, 0),
    },
    **{"Lrs": (-1, -1, 0), "Rrs": (1, -1, 0), "Lts": (-1, 0, 1), "Rts": (1, 0, 1)},
}


def clock(seconds):
    return f"{int(seconds // 3600):02}:{int(seconds // 60 % 60):02}:{seconds % 60:08.5f}"


def place(**coordinates):
    positions = "".join(
        f'<position coordinate="{name}">{value}</position>' for name, value in coordinates.items()
    )
    return "<cartesian>1</cartesian>" * ("X" in coordinates) + positions


def polar(azimuth, elevation=0, more=""):
    return place(azimuth=azimuth, elevation=elevation) + more


def in_box(x, y, z, more=""):
    return place(X=x, Y=y, Z=z) + more


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def wave(audio, before=b"", after=b"", is_bw64=False):
    """24 bits. BW64 has its sizes in `ds64` alone, as a file past 4 GB does."""
    channels, frames = audio.shape
    data = (audio.T * 2**23).round().astype("<i4", order="C").view("u1").reshape(-1, 4)[:, :3].tobytes()
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, channels, RATE, 3 * channels * RATE, 3 * channels, 24))
    rest = form + before + chunk(b"data", data) + after
    if not is_bw64:
        return chunk(b"RIFF", b"WAVE" + rest)
    sizes = chunk(b"ds64", struct.pack("<QQQI", len(rest) + 40, len(data), frames, 0))
    rest = rest.replace(b"data" + struct.pack("<I", len(data)), b"data\xff\xff\xff\xff", 1)
    return b"BW64\xff\xff\xff\xffWAVE" + sizes + rest


class Master:
    """Each call adds channels after the last. A block is its content, or (start, duration, content)."""

    def __init__(self, is_dolby=False):
        self.is_dolby, self.tracks, self.objects, self.xml = is_dolby, [], [], ""

    def common(self, name, pack, channels, more="", attributes=""):
        uids = [f"ATU_{len(self.tracks) + n + 1:08x}" for n in range(len(channels))]
        self.tracks += [
            (uid, f"AT_{channel:08x}_01", f"AP_{pack:08x}")
            for uid, channel in zip(uids, channels, strict=True)
        ]
        self.objects.append(f"AO_{0x1001 + len(self.objects):x}")
        self.xml += (
            f'<audioObject audioObjectID="{self.objects[-1]}" audioObjectName="{name}" {attributes}>{more}'
        )
        self.xml += f"<audioPackFormatIDRef>AP_{pack:08x}</audioPackFormatIDRef>"
        self.xml += (
            "".join(f"<audioTrackUIDRef>{uid}</audioTrackUIDRef>" for uid in uids) + "</audioObject>\n"
        )
        self.xml += "".join(f'<audioTrackUID UID="{uid}"/>' for uid in uids)
        return self

    def own(self, name, kind, channels, more="", attributes=""):
        numbers = [(kind << 16) + 0x1001 + len(self.tracks) + n for n in range(len(channels))]
        typed = f'typeLabel="{kind:04}" typeDefinition="{TYPES[kind]}"'
        pcm, pack = 'formatLabel="0001" formatDefinition="PCM"', f"AP_{numbers[0]:08x}"
        self.xml += f'<audioPackFormat audioPackFormatID="{pack}" audioPackFormatName="p" {typed}>'
        self.xml += "".join(f"<audioChannelFormatIDRef>AC_{n:08x}</audioChannelFormatIDRef>" for n in numbers)
        self.xml += "</audioPackFormat>"
        for number, blocks in zip(numbers, channels, strict=True):
            key = f"{number:08x}"
            self.xml += (
                f'<audioChannelFormat audioChannelFormatID="AC_{key}" audioChannelFormatName="c" {typed}>\n'
            )
            for index, block in enumerate(blocks, 1):
                *times, content = [block] if isinstance(block, str) else block
                timed = f' rtime="{clock(times[0])}" duration="{clock(times[1])}"' if times else ""
                self.xml += f'<audioBlockFormat audioBlockFormatID="AB_{key}_{index:08x}"{timed}>'
                self.xml += f"{content}</audioBlockFormat>\n"
            # Dolby's stream formats name a pack as well as a channel, which the standard forbids.
            self.xml += (
                f'</audioChannelFormat><audioStreamFormat audioStreamFormatID="AS_{key}" '
                f'audioStreamFormatName="s" {pcm}>'
                f"<audioChannelFormatIDRef>AC_{key}</audioChannelFormatIDRef>"
                + f"<audioPackFormatIDRef>{pack}</audioPackFormatIDRef>"
                * self.is_dolby
                + f"<audioTrackFormatIDRef>AT_{key}_01</audioTrackFormatIDRef></audioStreamFormat>"
                f'<audioTrackFormat audioTrackFormatID="AT_{key}_01" audioTrackFormatName="t" {pcm}>'
                f"<audioStreamFormatIDRef>AS_{key}</audioStreamFormatIDRef></audioTrackFormat>"
            )
        return self.common(name, numbers[0], numbers, more, attributes)

    def object(self, name, *blocks, more="", attributes=""):
        return self.own(name, 3, [blocks], more, attributes)

    def dolby_bed(self):
        blocks = [[f"<speakerLabel>RC_{name}</speakerLabel>{in_box(*at)}"] for name, at in DOLBY_BED.items()]
        return self.own("Bed", 1, blocks)

    def programme(self, number, name, objects, attributes=""):
        self.xml += (
            f'<audioProgramme audioProgrammeID="APR_100{number}" audioProgrammeName="{name}" {attributes}>'
            f"<audioContentIDRef>ACO_100{number}</audioContentIDRef></audioProgramme>"
            f'<audioContent audioContentID="ACO_100{number}" audioContentName="{name}">'
            + "".join(f"<audioObjectIDRef>{self.objects[index]}</audioObjectIDRef>" for index in objects)
            + "</audioContent>"
        )
        return self

    def text(self):
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<ebuCoreMain xmlns="urn:ebu:metadata-schema:ebuCore_2016">'
            f"<coreMetadata><format><audioFormatExtended>\n{self.xml}</audioFormatExtended></format></coreMetadata></ebuCoreMain>"
        )

    def chna(self):
        rows = [struct.pack("<H", n) + "".join(ids).encode() + b"\0" for n, ids in enumerate(self.tracks, 1)]
        return chunk(b"chna", struct.pack("<HH", len(rows), len(rows)) + b"".join(rows))

    def write(self, path, audio, xml=None, after=b"", is_bw64=False):
        axml = chunk(b"axml", self.text().encode() if xml is None else xml)
        path.write_bytes(wave(np.asarray(audio), after=axml + self.chna() + after, is_bw64=is_bw64))
        return path


def frame_levels(audio, frames=2400):
    """In decibels, by channel and frame."""
    whole = audio[:, : audio.shape[1] // frames * frames]
    return 10 * np.log10((whole.reshape(len(audio), -1, frames) ** 2).mean(2) + 1e-14)
