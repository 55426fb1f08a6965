"""The servers that these tests start leave nothing behind that would stop a later run."""

from screen import Screen

PLACES_IN_JACK = 8


def test_jack_starts_after_more_killed_runs_than_it_has_places(tmp_path, monkeypatch):
    names = set()
    with Screen(tmp_path) as screen:
        for run in range(PLACES_IN_JACK + 1):
            monkeypatch.setattr("os.getpid", lambda run=run: run)
            server = screen.start_jack(48_000)
            names.add(screen.environment["JACK_DEFAULT_SERVER"])
            server.kill()
            server.wait()
    assert len(names) == 1
