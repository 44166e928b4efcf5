import pytest

from tests.callbacks.test_request_budget import Site

EDITS = {"left_out": {"hair": ["red"]}, "flip_x": True, "hidden": ["eye: blue"]}


@pytest.mark.parametrize("change", [{"beta": 0.5}, {"tab": "table", "measure": "rows"}])
def test_a_change_that_is_not_followed_shows_what_following_it_would(change, tmp_path, monkeypatch):
    site = Site(tmp_path)
    request = {"study": {"table": "example:hair_eye", "settings": EDITS | change}, "since": EDITS}
    with monkeypatch.context() as patch:
        patch.delattr("callbacks.viewing.follow_change")
        unfollowed = site.send("request", request)
    monkeypatch.setattr("callbacks.viewing.STAND_ALONE", set())
    assert not unfollowed["reply"]["refused"] and site.send("request", request) == unfollowed
