"""Listing other producers' unknown words, and mapping them."""

import json
from dataclasses import astuple

import pytest

from metsgraph.mappings.crosswalk import crosswalk_of
from metsgraph.model import InputError, NotFoundError
from metsgraph.workflows import EditOptions, deprecate_term, example_query, map_word, query, unmapped_words
from support import run
from support.other_mets import VOCAB, div, document, file, group, import_text, structure


def atlas(store, folder, name, *types):
    maps = structure("LOGICAL", *map(div, types))
    return import_text(store, folder, document(group("Arkivbilder", file("a.tif")), maps, root=f'OBJID="{name}"'))


def test_words_are_listed_by_frequency_until_they_are_mapped(store, tmp_path):
    atlas(store, tmp_path, "one", "Chaptre", "chaptre", "chaptre", "Qqq", "TITLE_PAGE")
    atlas(store, tmp_path, "two", "chap-tre")
    assert list(map(astuple, unmapped_words(store))) == [
        ("div-type", "chaptre", 2, 4, "chapter"),
        ("file-use", "Arkivbilder", 2, 4, None),
        ("div-type", "Qqq", 1, 1, None),
    ]
    assert not map_word(store, "div-type", "Qqq", "index", options=EditOptions(dry_run=True)).revisions
    assert map_word(store, "file-use", "arkiv bilder", "image/master").revisions == {"file-use": 1}
    assert not map_word(store, "file-use", "ARKIVBILDER", "image/master").changes
    assert [each.word for each in unmapped_words(store)] == ["chaptre", "Qqq"]
    assert unmapped_words(store, "file-use") == []
    atlas(store, tmp_path, "three")
    assert [row[0].rpartition("/")[2] for row in query(store, example_query("files-by-use")).rows] == ["three"]


def test_mapping_a_word_again_moves_it_but_leaves_it_to_other_media_types(store):
    map_word(store, "div-type", "dedication", "contribution")
    map_word(store, "file-use", "DEFAULT", "image/master")
    map_word(store, "file-use", "ocr", "text/ocr")
    crosswalk = crosswalk_of(store.vocabulary)
    assert crosswalk.match("div-type", "Dedication") == f"{VOCAB}div-type/contribution"
    assert crosswalk.match_use("default", "image/jpeg") == f"{VOCAB}file-use/image-master"
    assert crosswalk.match_use("default", "audio/mpeg") == f"{VOCAB}file-use/access"
    assert crosswalk.match_use("ocr", "application/xml") == f"{VOCAB}file-use/text-ocr"


def test_a_deprecated_term_s_words_go_to_its_successor(store):
    deprecate_term(store, "div-type", "preface", successor="chapter")
    assert crosswalk_of(store.vocabulary).match("div-type", "foreword") == f"{VOCAB}div-type/chapter"
    with pytest.raises(InputError, match="deprecated"):
        map_word(store, "div-type", "prologue", "preface")


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("div-typ", "x", "chapter"), NotFoundError, "Did you mean 'div-type'"),
        (("div-type", "x", "chaptr"), NotFoundError, "Did you mean 'chapter'"),
        (("div-type", "--", "chapter"), InputError, "has none"),
        (("div-type", "Article", "chapter"), InputError, "the name of the term 'article'"),
    ],
)
def test_mistakes(store, arguments, error, words):
    with pytest.raises(error, match=words):
        map_word(store, *arguments)


def test_from_the_command_line(store, tmp_path):
    atlas(store, tmp_path, "one", "Kartblad")
    assert run("vocab", "map", "div-type", "Kartblad", "illustration", "--store", store).returncode == 0
    assert [each["word"] for each in json.loads(run("vocab", "unmapped", "--json", "--store", store).out)["words"]] == [
        "Arkivbilder"
    ]
