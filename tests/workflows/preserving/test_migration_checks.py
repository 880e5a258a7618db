"""`compare`, and events with several agents and files."""

import json

import pytest

from metsgraph.model import InputError, NotFoundError
from metsgraph.store import Store
from metsgraph.workflows import add_event, compare, list_events
from support import run
from support.deposits import DEPOSIT
from support.media import PICTURE, TONE, ffmpeg, preserve
from support.server import bearer, serving

FFV1 = ("-c:v", "ffv1", "-level", "3")
RECIPES = {
    "master.wav": (*TONE, "-c:a", "pcm_s24le"),
    "same.flac": (*TONE, "-sample_fmt", "s32"),
    "thin.wav": (*TONE, "-ar", "8000", "-c:a", "pcm_u8"),
    "shallow.wav": (*TONE, "-c:a", "pcm_s16le"),
    "lossy.mp3": TONE,
    "master.mov": (*PICTURE, "-c:v", "v210"),
    "same.mkv": (*PICTURE, *FFV1, "-pix_fmt", "yuv422p10le"),
    "chroma.mkv": (*PICTURE, *FFV1, "-pix_fmt", "yuv420p10le"),
    "fast.mkv": (*PICTURE, *FFV1, "-pix_fmt", "yuv422p10le", "-vf", "fps=50"),
    "film/f%04d.dpx": (*PICTURE, "-pix_fmt", "gbrp10le"),
    "film.mkv": (*PICTURE, *FFV1, "-pix_fmt", "gbrp10le"),
    "short.mkv": (*PICTURE, *FFV1, "-pix_fmt", "gbrp10le", "-frames:v", "9"),
}


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    path = tmp_path_factory.mktemp("migrated")
    (path / "in/film").mkdir(parents=True)
    for name, recipe in RECIPES.items():
        ffmpeg(path / "in" / name, *recipe)
    store = Store(path / "store")
    assert preserve(store, path / "in").report.conforms
    return store


@pytest.mark.parametrize(
    ("source", "result", "outcome", "differing"),
    [
        ("master.wav", "same.flac", "success", []),
        ("master.wav", "thin.wav", "fail", ["sample rate", "sound depth"]),
        ("master.wav", "shallow.wav", "fail", ["sound depth"]),
        ("shallow.wav", "master.wav", "warning", ["sound depth"]),
        ("master.wav", "lossy.mp3", "warning", []),
        ("master.mov", "same.mkv", "success", []),
        ("master.mov", "chroma.mkv", "fail", ["chroma subsampling"]),
        ("master.mov", "fast.mkv", "fail", ["frame rate"]),
        ("film/f#.dpx", "film.mkv", "success", []),
        ("film/f%04d.dpx", "short.mkv", "fail", ["frames"]),
        ("film", "same.mkv", "fail", ["chroma subsampling"]),
    ],
)
def test_a_comparison_weighs_the_technical_properties(migrated, source, result, outcome, differing):
    found = compare(migrated, "kept", source, result, dry_run=True)
    assert (found.outcome, [each.name for each in found.properties if each.same is False]) == (outcome, differing)


def test_a_sequence_s_comparison_is_in_each_frame_s_life(migrated):
    compare(migrated, "kept", "film/*.dpx", "film.mkv")
    assert "frames: 10 -> 10" in list_events(migrated, "kept", file="film/f0007.dpx")[-1].notes
    with pytest.raises(InputError, match="neither one file nor one DPX sequence"):
        compare(migrated, "kept", "*.wav", "film.mkv")


def test_an_event_takes_patterns(deposit, store):
    deposit.build()
    frames = [f"archive/frame000{number}.dpx" for number in (1, 2, 3)]
    assert add_event(store, DEPOSIT, "virus check", files=["*.DPX", frames[0]]).files == frames
    event = add_event(store, DEPOSIT, "migration", sources="archive/frame#.dpx", results="access")
    assert (event.sources, event.results) == (frames, ["access/poster.jpg"])
    with pytest.raises(NotFoundError):
        add_event(store, DEPOSIT, "virus check", files=["*.mkv"])


def test_an_event_has_every_agent_that_is_named(deposit, store):
    deposit.build()
    event = add_event(store, DEPOSIT, "virus check", agent="Lab", software=["A", "B"], software_version=["1", "2"])
    assert sorted(event.agents) == ["A 1", "B 2", "Lab"]
    with pytest.raises(InputError, match="a version for each"):
        add_event(store, DEPOSIT, "virus check", software=["A", "B"], software_version="1")
    agents = ("--agent", "Lab", "--agent", "Archive", "--agent-type", "organization")
    printed = run("event", "add", DEPOSIT, "virus check", *agents, "--json", "--store", store).out
    assert sorted(json.loads(printed)["agents"]) == ["Archive", "Lab"]
    with serving(store) as client:
        for agent, expected in ((["Lab", "Archive"], ["Archive", "Lab"]), ("Lab", ["Lab"])):
            body = {"type": "virus check", "agent": agent}
            response = client.post(f"/packages/{DEPOSIT}/events", json=body, headers=bearer(store))
            assert sorted(response.json()["agents"]) == expected
