"""Other people's ears: getting them, fitting them and keeping them. Every head here is made up."""

import itertools
import json
import shutil
import socket
import ssl
import subprocess
import threading
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import sofar
from command import Pinna, error_db, noise
from heads import GRID, RATE, head, with_netcdf

FROZEN = Path(__file__).parents[2] / "frozen"
ADDRESS = "https://sofacoustics.org/data/database/hutubs/pp62_HRIRs_measured.sofa"
NOTCH_HERTZ = 8000
SIZE = 4096
FREQS = np.fft.rfftfreq(SIZE, 1 / RATE)


def width_factor(centimetres):
    return 0.413 + 0.0385 * centimetres


def person():
    """The usual head, with a notch for sound from around the front alone."""
    variables = head()
    taps = variables["Data.IR"]
    in_front = (np.abs((GRID[:, 0] + 180) % 360 - 180) <= 20) & (np.abs(GRID[:, 1]) <= 15)
    taps[in_front] += 0.9 * np.roll(taps[in_front], RATE // (2 * NOTCH_HERTZ), -1)
    return variables


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A user with a made-up person in the place of `common`."""
    monkeypatch.setenv("PINNA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PINNA_EARS", str(tmp_path))
    with_netcdf(tmp_path / "pp62_HRIRs_measured.sofa", person())
    with_netcdf(tmp_path / "me.sofa", person())
    return Pinna(tmp_path)


def spectra(desk, azimuths, *flags):
    """Source, ear, bin."""
    clicks = np.zeros((len(azimuths), len(azimuths), SIZE), np.float32)
    clicks[:, :, 500] = 0.1 * np.eye(len(azimuths))
    sources = [f"--source={azimuth},0" for azimuth in azimuths]
    heard = desk.render(clicks.reshape(len(azimuths), -1), *sources, *flags)
    return np.fft.rfft(heard.reshape(2, len(azimuths), SIZE)).swapaxes(0, 1)


def time_differences(ears):
    band, lags = (FREQS > 200) & (FREQS < 1200), np.arange(-1100, 1100) * 1e-6
    cross = (ears[:, 0] * ears[:, 1].conj())[:, band]
    return lags[(cross @ np.exp(2j * np.pi * FREQS[band, None] * lags)).real.argmax(1)]


@pytest.mark.parametrize(("scale", "across"), [(1.13, None), (0.87, 17), (1, 13)])
def test_the_scale_moves_the_notch_and_the_width_alone_the_time_difference(desk, scale, across):
    flags = ["--ears=common", f"--scale={scale}", *([f"--head-width={across}"] if across else [])]
    ears = spectra(desk, [0, 30, 90, -140], *flags)
    near = (FREQS > 5000) & (FREQS < 11000)
    assert FREQS[near][np.abs(ears[0, 0, near]).argmin()] == pytest.approx(scale * NOTCH_HERTZ, rel=0.01)
    stretch = width_factor(across or 15.3) / width_factor(15.3)
    wanted = -600e-6 * stretch * np.sin(np.radians([0, 30, 90, -140]))
    assert time_differences(ears) == pytest.approx(wanted, abs=6e-6)


@pytest.mark.parametrize("ears", ["kemar", "me.sofa"])
def test_a_head_of_unknown_width_gets_the_usual_time_difference_for_the_listeners(desk, ears):
    heard = spectra(desk, range(0, 360, 10), "--ears", ears, "--head-width=17")
    assert np.abs(time_differences(heard)).mean() == pytest.approx(460e-6 * width_factor(17), rel=0.02)


@pytest.mark.parametrize(
    ("preset", "channels", "flags"),
    [
        ("kemar-16", 1, ["--kind=panner"]),
        ("ambix-1", 4, ["--array=ambix-1"]),
        ("tetrahedral", 4, ["--array=tetrahedral"]),
        ("stereo-pair", 2, ["--array=stereo-pair"]),
    ],
)
def test_each_product_is_designed_for_the_ears_once_and_warns_each_time(desk, preset, channels, flags):
    desk.write("take.wav", noise(channels))
    line = ["render", "take.wav", "-o", "ears.wav", "--preset", preset, "--ears=common", "--head-width=16"]
    first, second = desk.attempt(*line), desk.attempt(*line)
    assert (first[0], second[0]) == (0, 0)
    assert first[1].count("Designing") == 1 and "Designing" not in second[1]
    assert all("not the publisher's file" in said for _, said in (first, second))
    desk.run("design", *flags, "--ears=hutubs-62", "--head-width=16", "-o", "own.pinna")
    assert error_db(desk.read("ears.wav"), desk.render(noise(channels), "--preset=own.pinna")) < -120


def test_a_batch_designs_once_and_a_changed_file_or_a_damaged_cache_designs_again(desk):
    for name in "abcd":
        desk.write(f"{name}.wav", noise(1))
    line = ["render", *(f"{name}.wav" for name in "abcd"), "-o", "out/", "--ears=me.sofa"]
    assert [desk.attempt(*line)[1].count("Designing") for _ in range(2)] == [1, 0]
    [cached] = desk.folder.glob("home/cache/*/*.pinna")
    cached.write_bytes(cached.read_bytes()[:5000])
    assert desk.attempt(*line)[1].count("Designing") == 1
    with_netcdf(desk.folder / "me.sofa", head())
    assert desk.attempt(*line)[1].count("Designing") == 1


def test_a_users_preset_gets_other_ears_with_its_table_gone_and_keeps_its_mounting_trims_and_equaliser(desk):
    (desk.folder / "four.csv").write_text("x,y,z\n0.05,0,0\n0,0.04,0.01\n-0.03,0,0\n0,-0.06,0\n")
    (desk.folder / "eq.txt").write_text("Preamp: -6 dB")
    recipe = """kind = "head"\ntaps = 128\nheadphones.equaliser = "eq.txt"
        array = { geometry = "four.csv", mounting = [90, 0, 180], trim_db = [0, 3, 0, 0] }\n"""
    desk.design("plain", recipe)
    desk.design("wanted", recipe + 'hrtf.ears = "me.sofa"')
    for name in ("four.csv", "eq.txt"):
        (desk.folder / name).unlink()
    fitted = desk.render(noise(4), "--preset=plain.pinna", "--ears=me.sofa")
    assert error_db(fitted, desk.render(noise(4), "--preset=wanted.pinna")) < -60


def test_a_fitted_head_is_written_with_its_credit_for_other_programs_and_sounds_the_same_from_there(desk):
    fit = ["--scale=1.1", "--head-width=16.5"]
    for name, source in (("kemar", "Gardner"), ("me.sofa", "me.sofa")):
        desk.run("ears", "write", name, *fit, "-o", "fitted.sofa")
        sofar.read_sofa(desk.folder / "fitted.sofa", verify=True, verbose=False)
        subprocess.run(["mysofa2json", "-c", "fitted.sofa"], cwd=desk.folder, capture_output=True, check=True)
        with netCDF4.Dataset(desk.folder / "fitted.sofa") as file:
            credit = "".join(file.getncattr(key) for key in file.ncattrs() if key.startswith("Credit"))
            assert source in credit and "1.1" in credit and not file["Data.Delay"][:].any()
    direct, written = (
        spectra(desk, [0, 70], *flags) for flags in (["--ears=me.sofa", *fit], ["--ears=fitted.sofa"])
    )
    assert np.abs(20 * np.log10(np.abs(written / direct)))[..., (FREQS > 100) & (FREQS < 16000)].mean() < 0.1
    assert time_differences(written) == pytest.approx(time_differences(direct), abs=3e-6)


def test_the_frozen_default_is_taken_only_when_asked_for_and_can_be_forgotten(desk):
    plain = desk.render(noise(1))
    (desk.folder / "home/settings").mkdir(parents=True)
    shutil.copy(FROZEN / "listener-1/listener.json", desk.folder / "home/settings")
    assert "kemar +4 % 16.0 cm, with the headphone correction eq.txt" in desk.output("ears")
    assert error_db(desk.render(noise(1)), plain) < -200
    named = desk.render(noise(1), "--ears=kemar", "--scale=1.04", "--head-width=16")
    assert error_db(desk.render(noise(1), "--ears=mine"), 0.5 * named) < -55
    desk.run("design", "--kind=panner", "--ears=mine", "-o", "mine.pinna")
    assert error_db(desk.render(noise(1), "--preset=mine.pinna"), 0.5 * named) < -55
    assert desk.attempt("ears", "use", "missing.sofa")[0] == 1 and "kemar +4 %" in desk.output("ears")
    desk.run("ears", "forget")
    assert "no default ears" in desk.attempt("info", "kemar-16", "--ears=mine")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("info kemar-16 --ears hutubs-82", ["pinna ears get", ADDRESS.replace("62", "82")]),
        ("info kemar-16 --ears comon", ["comon", "common"]),
        ("info kemar-16 --ears common --scale 1.2", ["0.87 to 1.13"]),
        ("info kemar-16 --ears common --head-width 57", ["11 to 20"]),
        ("info kemar-16 --head-width 15", ["--ears"]),
        ("info kemar-16 --ears level.sofa --head-width 15", ["level.sofa", "Leave the width out"]),
        (f"info {FROZEN}/2/room.pinna --ears kemar", ["measured room", "modelled room"]),
        (f"info {FROZEN}/2/measured.pinna --ears kemar", ["measurements", "design it again"]),
        (f"info {FROZEN}/2/encoder.pinna --ears kemar", ["no ears"]),
        ("design --array em32 --ambisonics 1 --ears kemar -o x.pinna", ["no ears"]),
        ("design both.toml -o x.pinna", ["both.toml", "Remove one"]),
        ("design --kind panner --ears me.sofa -o me.sofa", ["would be lost"]),
        ("ears write me.sofa -o me.sofa", ["would be lost"]),
        ("ears get", ["pp62_HRIRs_measured.sofa", "would be lost"]),
    ],
    ids=lambda value: value.replace(str(FROZEN), "") if isinstance(value, str) else "",
)
def test_what_cannot_be_done_is_refused_with_the_remedy(desk, line, words):
    with_netcdf(desk.folder / "level.sofa", head(delayed=False))
    (desk.folder / "both.toml").write_text('kind = "panner"\nhrtf = { file = "me.sofa", ears = "common" }')
    code, said = desk.attempt(*line.split())
    assert code in (1, 2) and all(word in said for word in words), said


def test_a_damaged_or_newer_default_is_named(desk):
    (desk.folder / "home/settings").mkdir(parents=True)
    good = json.loads((FROZEN / "listener-1/listener.json").read_text())
    for stored, word in [
        ({**good, "version": 2}, "newer Pinna"),
        ({**good, "ears": {**good["ears"], "scale": 9}}, "scale is 9"),
        ({**good, "correction": {"name": "x", "taps": "!"}}, "damaged"),
        ({**good, "correction": {"name": "x", "taps": ""}}, "listener.json"),
    ]:
        (desk.folder / "home/settings/listener.json").write_text(json.dumps(stored))
        code, said = desk.attempt("info", "kemar-16", "--ears=mine")
        assert code == 1 and word in said and "listener.json" in said


def request_line(connection):
    """The method and the target. The rest of the request is read too."""
    with connection.makefile("rb") as stream:
        first, *_ = itertools.takewhile(bytes.strip, stream)
    return first.split()[:2]


def serve_as_proxy(listener, certificate, requests):
    """Takes one tunnel, and answers in it as the publisher would, but with a made-up head."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    with listener.accept()[0] as plain:
        requests.append(request_line(plain))
        plain.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
        try:
            with context.wrap_socket(plain, server_side=True) as secure:
                requests.append(request_line(secure))
                secure.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nhead")
        except ssl.SSLError:
            requests.append("refused")


@pytest.mark.parametrize("is_trusted", [True, False])
def test_a_download_goes_through_the_proxy_and_trusts_only_the_systems_certificates(
    desk, monkeypatch, is_trusted
):
    for name in ("server", "other"):
        line = f"""openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.pem
            -out {name}.pem -subj /CN={name} -addext subjectAltName=DNS:sofacoustics.org
            -addext basicConstraints=critical,CA:FALSE"""
        subprocess.run(line.split(), cwd=desk.folder, capture_output=True, check=True)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for name in ("PINNA_EARS", "ALL_PROXY", "all_proxy", "NO_PROXY", "no_proxy", "SSL_CERT_DIR"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("HTTPS_PROXY", f"http://127.0.0.1:{listener.getsockname()[1]}")
        monkeypatch.setenv("SSL_CERT_FILE", str(desk.folder / ("server.pem" if is_trusted else "other.pem")))
        requests = []
        proxy = threading.Thread(
            target=serve_as_proxy, args=(listener, desk.folder / "server.pem", requests), daemon=True
        )
        proxy.start()
        code, said = desk.attempt("ears", "get")
        proxy.join(60)
    request = [b"GET", ADDRESS.partition(".org")[2].encode()] if is_trusted else "refused"
    assert requests == [[b"CONNECT", b"sofacoustics.org:443"], request]
    assert code == 1 and ADDRESS in said and ("checksum" if is_trusted else "certificate") in said
    assert str(desk.folder / "home/ears") in said and not list((desk.folder / "home/ears").iterdir())
