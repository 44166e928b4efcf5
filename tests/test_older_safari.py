"""The styles and scripts use nothing that Safari 16.4 lacks, which no browser here would show."""

import re

import pytest

from tests.support import ROOT

# Each pattern finds a fault, such as the one beside it.
IN_STYLES = {
    r"(?<![-\w])(user-select|backdrop-filter|hyphens)(?=:)": "a { user-select: none; }",
    r"(?<![-\w])line-clamp:": "a { line-clamp: 2; }",
    r'content: "[^"]*" / ': 'a::before { content: "x" / ""; }',
    r"light-dark\(|@starting-style|@scope": "a { color: light-dark(red, blue); }",
    r"(?m)^\s*&": "a {\n  & b { top: 0; }\n}",
}
IN_SCRIPTS = {
    r"\b(show|hide|toggle)Popover\(": "menu.showPopover()",
    r"\b(Object|Map)\.groupBy|\bfromAsync|\bwithResolvers|\brequestIdleCallback": "Map.groupBy(a)",
    r"\.(union|intersection|symmetricDifference|is(Sub|Super)setOf)\(": "one.union(other)",
    r"(?<!\.)\.(keys|values|entries)\(\)\s*\.(map|filter|find|some|toArray)\b": "a.keys().map",
    r"\bAbortSignal\.any|\bURL\.(canParse|parse)\(|\bRegExp\.escape": "URL.canParse(address)",
}
# A declaration is safe just after its fallback.
WITH_FALLBACK = r'-webkit-([\w-]+: [^;]+;)\s*\1|(content: "[^"]*");\s*\2 / '
RULES = [
    *((pattern, fault, (".css",)) for pattern, fault in IN_STYLES.items()),
    *((pattern, fault, (".js", ".mjs")) for pattern, fault in IN_SCRIPTS.items()),
]


@pytest.mark.parametrize(("pattern", "fault", "suffixes"), RULES, ids=[rule[1] for rule in RULES])
def test_no_asset_has_this_fault(pattern, fault, suffixes):
    assert re.search(pattern, fault)
    files = [path for path in (ROOT / "assets").rglob("*") if path.suffix in suffixes]
    texts = {path: re.sub(WITH_FALLBACK, "", path.read_text("utf-8")) for path in files}
    assert [path.name for path, text in texts.items() if re.search(pattern, text)] == []
