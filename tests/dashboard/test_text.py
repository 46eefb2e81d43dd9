import pytest
from markdown_it import MarkdownIt

from ahsync.dashboard.widgets.text import plain
from tests.awkward import CHINESE, FORMULA, IMAGE, TAG

JOINER = "\u2060"


@pytest.mark.parametrize("text", [TAG, IMAGE, FORMULA, CHINESE, "# *a* `b` &amp; \\", "1. 07:05"])
def test_markdown_shows_a_name_as_it_is(text):
    (inline,) = (token for token in MarkdownIt().parse(plain(text)) if token.type == "inline")
    assert [(part.type, part.content) for part in inline.children] == [("text", text)]


@pytest.mark.parametrize("text", [":smile:", ":material/home:", "http://a.b", "www.a.b", "a -> b"])
def test_streamlits_own_shorthands_are_broken_invisibly(text):
    shown = plain(text).replace("\\", "")
    assert text not in shown
    assert shown.replace(JOINER, "") == text
