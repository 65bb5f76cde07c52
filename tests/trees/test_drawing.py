from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st
from tree_samples import GO, READS, ladder, tree, trees

from spacy_beam.trees import to_html, to_svg


def texts(svg):
    elements = ElementTree.fromstring(svg.encode()).iter("{http://www.w3.org/2000/svg}text")
    return [(text.text, int(text.get("x")), int(text.get("y"))) for text in elements]


def test_a_phrase_stands_above_its_head_word():
    at = {text: (x, y) for text, x, y in texts(tree(READS)._repr_svg_())}
    assert at["S"][0] == at["VP"][0] == at["VBZ"][0] == at["reads"][0]
    assert at["S"][1] < at["VP"][1] < at["VBZ"][1] < at["reads"][1]


def test_chinese_words_get_a_full_em_a_character():
    svg = tree("(NP (NN 圖書館管理員) (NN 休息室門口旁))").to_svg()
    (_, left, _), (_, right, _) = texts(svg)[-2:]
    assert right - left > 6 * 15


@settings(derandomize=True, deadline=None)
@given(trees(*[st.text(st.sampled_from("<>&\"'\x00\x1b\ud800\uffff\n字"), max_size=4)] * 2))
def test_any_text_gives_well_formed_xml(sample):
    assert len(texts(sample.to_svg())) == len(sample.nodes()) + len(sample.words)


def test_a_page_escapes_words_and_fetches_nothing():
    page = to_html([tree("(NP (NN <script>))"), tree(GO)], title="<b>")
    assert page.count("<svg") == 2
    assert not any(markup in page for markup in ("<script", "<b>", "src=", "href="))


def test_several_trees_are_stacked_in_one_picture():
    def height(*samples):
        return int(ElementTree.fromstring(to_svg(samples)).get("height"))

    assert height(tree(READS), tree(GO)) == height(tree(READS)) + height(tree(GO))


def test_a_tree_5000_deep_is_drawn():
    assert ladder(5000).to_svg().count("<text") == 15_000
