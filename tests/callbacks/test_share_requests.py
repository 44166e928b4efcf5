"""The server publishes nothing of concern unseen, and no link twice."""

import pytest
import requests

from ca_host.schema import link_id_of, new_secret
from tests.serving import Visitor, served
from tests.support import DATA

RATINGS = "e-mail,taste,price,look\n" + "".join(
    f"person{k}@example.org,{k % 5 + 1},{k * k % 5 + 1},{k // 5 + 1}\n" for k in range(20)
)
BRANDS = "brand,cheap,fresh,smart\nAcme,50,20,31\nBolt,22,61,40\nCoda,15,33,70\n"


@pytest.fixture(scope="module")
def visitor():
    with served(workers=1) as server:
        yield Visitor(server.url)


def uploaded(visitor, text, **options):
    file = {"name": "private name.csv", "file": visitor.send_file(text.encode()), "options": {}}
    reply = visitor.send("load-request", {"parts": [file | {"options": options}]})
    return reply["loaded"]["study"]


def ask(visitor, study, **more):
    return visitor.send("share-request", {"study": study, **more})["shared"]


def post(visitor, verb, **body):
    return requests.post(f"{visitor.url}links/{verb}", json=body, timeout=30).json()


def test_a_brand_table_is_shared_at_once_and_described(visitor):
    reply = ask(visitor, uploaded(visitor, BRANDS))
    briefs = [part["brief"] for part in reply["contents"]]
    assert briefs[:3] == [
        "A table of 3 × 3 counts",
        "Acme, Bolt and Coda",
        "cheap, fresh and smart",
    ]
    assert post(visitor, "about", link=reply["link"])["contents"] == reply["contents"]
    assert "private name" not in str(reply["contents"])


def test_people_are_published_only_once_that_very_document_was_seen(visitor):
    study, token = uploaded(visitor, RATINGS, shape="crosstab"), new_secret()
    review = ask(visitor, study, token=token)
    assert "e-mail addresses" in review["concerns"][0]["heading"] and review["numbering"]
    retitled = study | {"settings": study["settings"] | {"titles": {"map": "Later"}}}
    for other, seen in ((study, True), (study, "0" * 64), (retitled, review["review"])):
        assert "link" not in ask(visitor, other, token=token, seen=seen)
    assert post(visitor, "about", token=token) == {"gone": True}

    numbered = ask(visitor, study, token=token, numbered=True, review=True)
    made = ask(visitor, study, token=token, numbered=True, seen=numbered["review"])
    assert made["contents"] == numbered["contents"] and "example.org" not in str(made)
    assert "example.org" not in str(visitor.view({"table": f"link:{made['link']}"}))


def test_cases_are_never_published_unseen(visitor):
    lines = "".join(f"{'ab'[k % 2]},{'xyz'[k % 3]}\n" for k in range(60))
    study = uploaded(visitor, f"first,second\n{lines}", shape="cases")
    review = ask(visitor, study, cases=True)
    assert review["concerns"][0]["heading"] == "All 60 cases would be public"
    assert ask(visitor, study, cases=True, seen=review["review"])["cases"] is True


def test_a_repeated_request_gets_the_first_link_and_says_what_that_holds(visitor):
    study, token = uploaded(visitor, BRANDS), new_secret()
    first = ask(visitor, study, token=token)
    again = ask(visitor, {"table": "example:brands"}, token=token)
    assert (again["link"], again["contents"]) == (link_id_of(token), first["contents"])
    assert post(visitor, "about", token=token)["link"] == first["link"]
    assert "22 to 100" in ask(visitor, study, token="short")["error"]


def test_a_delete_link_needs_its_token_and_a_post(visitor):
    made = ask(visitor, uploaded(visitor, BRANDS))
    link, token = made["link"], made["token"]
    assert requests.get(f"{visitor.url}delete-link#{link}.{token}", timeout=30).ok
    assert "error" in post(visitor, "delete", link=link, token=token[:-1])
    assert "contents" in post(visitor, "about", link=link)
    assert post(visitor, "gone", links=[link]) == post(visitor, "gone", links=3) == {"gone": []}
    assert "is deleted" in post(visitor, "delete", link=link, token=token)["notice"]
    assert post(visitor, "gone", links=[link]) == {"gone": [link]}
    assert post(visitor, "about", link=link) == {"gone": True}


def test_a_study_file_says_what_it_holds_and_what_it_lacks(visitor):
    study = uploaded(visitor, RATINGS, shape="crosstab")
    study["settings"]["left_out"] = {"e-mail": ["person3@example.org"]}
    said = visitor.send("export-request", {"study": study, "format": "json"})["exported"]
    assert "a table of 20 × 3 counts. This looks like e-mail addresses" in said["holds"]
    assert not said["lacksData"]
    study = uploaded(visitor, (DATA / "files" / "cases.csv").read_text("utf-8"))
    for kind, lacks in (("json", True), ("cases", False)):
        said = visitor.send("export-request", {"study": study, "format": kind})["exported"]
        assert (said["lacksData"], "are not in it" in said["holds"]) == (lacks, lacks)
