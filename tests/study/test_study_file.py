"""Reading study files: good ones as people save them, and bad ones."""

import codecs

import pytest

from sabench.cases.real.models import REAL
from sabench.study.reader import read_study, shipped_studies

BASE = "cases: [ishigami]\nmethods: [easi]\n"
CLEAN = "# Größe\nname: études\nsizes: [100]\ncases:\n  - ishigami\nmethods:\n  - {method: easi, label: é}\n"


def test_defaults(study):
    resolved = read_study(study(BASE, "my study.yaml"))
    assert resolved.name == "my study"
    assert [series.n for series in resolved.series] == [100, 300, 1000, 3000, 10000]
    assert {(one.replicates, one.seed, one.size_means) for one in resolved.series} == {(25, 1, "base_sample")}


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped_studies())
def test_shipped_studies_resolve_under_their_own_name(name):
    if name == "real":
        for kind in REAL:
            pytest.importorskip(kind.package)
    assert read_study(name).name == name


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_encodings_and_line_ends(study, mark, encoding, line_end):
    assert read_study(study(mark + CLEAN.replace("\n", line_end).encode(encoding))) == read_study(
        study(CLEAN)
    )


def test_an_old_code_page_is_harmless_in_a_comment(study):
    assert read_study(study(("# Größe\n" + BASE).encode("cp1252"))) == read_study(study(BASE))


def test_numbers_and_labels_mean_what_a_person_means(study):
    resolved = read_study(
        study(
            "name: 2024\nsizes: [0100, 1_000, 1e4, 3 000, 200.0]\n"
            "cases: [{case: ishigami, b: 5e-2, label: no}]\n"
            "methods: [{method: cr_vce, bins: 010, label: 010}]\n"
        )
    )
    assert [series.n for series in resolved.series] == [100, 1000, 10000, 3000, 200]
    assert (resolved.name, resolved.methods["010"].bins, resolved.cases["no"].b) == ("2024", 10, 0.05)


def test_sweeps_inherit_overlap_and_use_aliases(study):
    resolved = read_study(
        study(
            "replicates: 2\nsizes: [50]\ncases: [switch]\nmethods: [rbd]\nsweeps:\n"
            "  - &first {methods: [easi], sizes: [50, 60]}\n  - {<<: *first, sizes: [60], replicates: 3}\n"
        )
    )
    assert [(one.method, one.n, one.replicates) for one in resolved.series] == [
        ("easi", 50, 2),
        ("easi", 60, 3),
    ]


ALIAS_BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 8)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "needs the keys"),
        ("cases: [ishigami]\n", 1, "'methods' is required"),
        ("cases: []\nmethods: [easi]\n", 1, "at least 1"),
        (BASE + "replicats: 3\n", 3, "Did you mean 'replicates'"),
        (BASE + "seed: 1\nseed: 2\n", 4, "already given on line 3"),
        (BASE + "replicates: 0\n", 3, "greater than or equal to 1"),
        (BASE + "replicates: yes\n", 3, "should be a number"),
        (BASE + "replicates:\n", 3, "an empty value"),
        (BASE + "sizes:\n  - 100\n  - 1:30\n", 5, "integer"),
        (BASE + "sizes: [1,000]\n", 3, "comma"),
        (BASE + "size_means: base\n", 3, "Did you mean 'base_sample'"),
        ("methods: [easi]\ncases:\n  - switch\n  - ishigam\n", 4, "Did you mean 'ishigami'"),
        ("cases: [switch]\nmethods:\n  - method: cr_vce\n    bin: 3\n", 4, "Did you mean 'bins'"),
        ("cases: [switch]\nmethods:\n  - method: easi\n    lable: a\n", 4, "Did you mean 'label'"),
        ("cases: [switch]\nmethods:\n  - {method: easi, sampling: latin}\n", 3, "srs, lhs"),
        ("cases: [switch]\nmethods:\n  - {metod: easi}\n", 3, "Did you mean 'method'"),
        ("cases: [switch]\nmethods:\n  - {method: [easi]}\n", 3, "unknown method"),
        (
            "cases: [switch]\nmethods:\n  - easi\n  - {method: easi, harmonics: 2}\n",
            4,
            "two different methods",
        ),
        (BASE + "sweeps:\n  - {}\n  - {seed: 2}\n", 5, "another seed"),
        (BASE + "sweeps:\n  - {size: 2}\n", 4, "Did you mean 'sizes'"),
        (BASE + "sweeps:\n  - methods:\n    - rbf\n", 5, "Did you mean 'rbd'"),
        ("cases:\n\t- switch\n", 2, "not tabs"),
        ("cases: [switch\nmethods: [easi]\n", 2, "not valid YAML"),
        (BASE + "---\n" + BASE, 4, "second YAML document"),
        (BASE + "seed: !!python/object/apply:os.getpid []\n", 3, "tags"),
        (BASE + "sweeps: &loop [*loop]\n", 3, "alias"),
        ((BASE + "name: é\n").encode("cp1252"), 3, "Save the file as UTF-8"),
        *[
            (BASE + f"name: '{name}'\n", 3, "folder")
            for name in ("../up", "/tmp/x", "a\\b", "..", "C:x", "nul", "")
        ],
        pytest.param(BASE + "sweeps: " + "[" * 50, 3, "nested deeper", id="deep"),
        pytest.param(BASE + "sweeps: " + "[" * 500_000, 3, "nest", id="very deep"),
        pytest.param(ALIAS_BOMB, 6, "counting aliases", id="aliases"),
        (BASE + "replicates: 100_000_000\n", 3, "past the limit"),
        (BASE + "sizes: [1e9]\n", 3, "past the limit"),
    ],
)
def test_a_bad_study_gets_status_2_its_line_and_the_cause(study, cli, tmp_path, text, line, message):
    result = cli("run", study(text))
    assert result.exit_code == 2
    assert f"study.yaml, line {line}: " in result.stderr
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["study.yaml"]


def test_a_missing_or_huge_file(study, cli):
    assert "Did you mean 'pamina'" in cli("run", "pamnia").stderr
    assert "limit of 1,000,000 bytes" in cli("run", study(BASE + "#" * 1_000_000)).stderr
