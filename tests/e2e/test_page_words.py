"""Every text of the page has its Russian, and every code of the daemon has its words."""
import json
import re

from harness import ROOT

WEB = ROOT / "src" / "monitor" / "web"
TEXT = r'"(?:[^"\\\n]|\\.)*"'
CODE = "".join(path.read_text() for path in WEB.glob("*.js") if path.name != "russian.js")
USED = {json.loads(text) for text in re.findall(rf"\bt\(({TEXT})", CODE)}
PAIRS = [[json.loads(text) for text in pair]
         for pair in re.findall(rf"({TEXT}): ({TEXT})", (WEB / "russian.js").read_text())]


def test_the_dictionary_has_each_text_once_and_no_other():
    assert sorted(english for english, _ in PAIRS) == sorted(USED)
    assert re.findall(r'(?<!function )\bt\([^"].*', CODE) == []


def test_translations_keep_their_blanks_and_have_three_plurals():
    for english, russian in PAIRS:
        blanks = sorted(re.findall(r"{\w+}", english.split("|")[0]))
        assert [sorted(re.findall(r"{\w+}", form)) for form in russian.split("|")] == \
            [blanks] * (3 if "|" in english else 1), english
        assert re.search("[а-яё]", russian, re.IGNORECASE), english


def test_the_page_knows_the_daemons_codes():
    def texts(path, pattern):
        return re.findall(pattern, (ROOT / "src" / path).read_text(), re.MULTILINE)

    def table(name):
        source = re.search(rf"const {name} = (.*?);\n", CODE, re.DOTALL)[1]
        return re.findall(r't\("(.*?)"\)', source)

    assert table("QUALITIES") == texts("device/texts.c", r'\[QUALITY_\w+\] = "(.*)"')
    assert table("STORE_FAULTS") == texts("device/texts.c", r'\[DEVICE_STORE_\w+\] =\s+"(.*)"')[1:]
    assert table("SELF_TESTS") == texts("mpsu/codes.c", r'^ +"(.*)",$')
    assert set(table("EVENT_KINDS")) == {
        kind.replace("_", " ") for kind in texts("base/journal.c", r'\] = "(\w+)"')}
    assert set(table("MODULE_KINDS")) == {
        "unknown type", *texts("mpsu/types.c", r'{"M\w+", "(.*?)"')}
