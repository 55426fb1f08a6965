"""Loudspeakers with faults, in the free field or in a room, at a microphone or at two ears."""

import itertools

import numpy as np
from heads import RATE, ears
from scipy import signal

SIZE = 16384
HERTZ = np.fft.rfftfreq(SIZE, 1 / RATE)
BAR = np.column_stack([np.full(8, 0.9), np.linspace(0.42, -0.42, 8), np.zeros(8)])
ROOM = np.array([5.5, 4.2, 2.7])
SEAT = np.array([2.6, 1.9, 1.2])


def images(place, walls):
    """Each image's place from the seat and its gain, by Allen and Berkley. Each wall reflects `walls`."""
    if not walls:
        return place[None], np.ones(1)
    orders = np.array(list(itertools.product(range(-6, 7), repeat=3)))
    orders = orders[np.abs(orders).sum(1) <= 6]
    inside = np.where(orders % 2, ROOM - SEAT - place, SEAT + place)
    return orders * ROOM + inside - SEAT, walls ** np.abs(orders).sum(1)


def paths(places, walls=0.0, has_ears=True, moved=(0, 0, 0)):
    """Loudspeaker, receiver, bin."""
    result = []
    for place in places:
        ways, gains = images(place, walls)
        ways = ways - moved
        metres = np.linalg.norm(ways, axis=1)
        angles = np.column_stack([np.arctan2(ways[:, 1], ways[:, 0]), np.arcsin(ways[:, 2] / metres)])
        levels, delays = ears(np.degrees(angles)) if has_ears else (np.ones((1, 1)), np.zeros((1, 1)))
        phases = np.exp(-2j * np.pi * (metres[:, None] / 343 + delays)[..., None] * HERTZ)
        result.append(np.einsum("ir,irf->rf", levels * (gains / metres)[:, None], phases))
    return np.array(result)


def driver(lowest, highest=18000, order=2):
    sections = signal.butter(order, [lowest, highest], "bandpass", fs=RATE, output="sos")
    return signal.sosfreqz(sections, HERTZ, fs=RATE)[1]


def faults(decibels, milliseconds, signs):
    """Loudspeaker, 1, bin."""
    gains = np.multiply(signs, 10 ** (np.array(decibels) / 20))
    return (gains[:, None] * np.exp(-2j * np.pi * np.outer(milliseconds, HERTZ) / 1000))[:, None]


def record(feeds, spectra, noise_db=-110, ppm=0, lead=0.37):
    """Receiver, frame. The recorder starts `lead` seconds early, and its clock runs `ppm` fast."""
    taps = np.roll(np.fft.irfft(spectra), 200, -1)
    heard = sum(signal.oaconvolve(feed[None], own, axes=1) for feed, own in zip(feeds, taps, strict=True))
    heard = np.pad(heard, [(0, 0), (round(lead * RATE), RATE // 2)])
    if ppm:
        heard = signal.resample(heard, round(heard.shape[1] * (1 + ppm / 1e6)), axis=1)
    hiss = np.random.default_rng(3).normal(size=heard.shape) * 10 ** (noise_db / 20)
    return (0.3 * heard + hiss).astype(np.float32)


def drive(pinna, preset, *flags):
    """Input, loudspeaker, bin. The click is early by 4096 samples."""
    clicks = np.zeros((2, 2 * SIZE), np.float32)
    clicks[0, 4096] = clicks[1, SIZE + 4096] = 1
    feeds = pinna.render(clicks, f"--preset={preset}", *flags)
    return np.fft.rfft([feeds[:, :SIZE], feeds[:, SIZE:]])


def separation_db(filters, spectra):
    """The mean over third octaves from 300 to 2500 Hz, and over both inputs."""
    powers = np.abs(np.einsum("ilf,lef->ief", filters, spectra)) ** 2
    edges = np.searchsorted(HERTZ, np.geomspace(300, 2500, 10))
    levels = 10 * np.log10(np.add.reduceat(powers, edges, -1)[..., :-1])
    return float(np.mean([levels[0, 0] - levels[0, 1], levels[1, 1] - levels[1, 0]]))


def table(places):
    return "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in places)
