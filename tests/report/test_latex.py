"""Every class's table goes through a real pdflatex."""

import re
import shutil
import subprocess

import pytest

import ineqtests as it
from ineqtests.report.latex import escape
from tests.report.test_summary import named
from tests.test_contract import CASES

pytestmark = [
    pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed"),
    pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning"),
]

LABELS = ["R&D", "top 10%", "<b>", "=1+1", "[a]*", r"#1 ~ x^2 \ {y} $|", "Δβ é ł 收入 ≥ -1 --"]
ACCENTED = ["Śląsk", "Ślask", "Slask", "Constanța", "Constanta", "Việt", "Viêt", "Viết", "ά", "α"]  # noqa: RUF001
LONG_NAME = "log_real_hourly_wage_of_the_household_head_in_2015_dollars_winsorised"


def awkward_tables():
    """Each case with a long outcome name and awkward group labels, then a comparison of all."""
    results = []
    for case in CASES:
        data, keywords = case.data(), dict(case.keywords)
        for name in data.select_dtypes(exclude=["number", "bool"]):
            labels = dict(zip(data[name].unique(), LABELS, strict=False))
            data[name] = data[name].astype(object).replace(labels)
            if keywords.get("dominant") in labels:
                keywords["dominant"] = labels[keywords["dominant"]]
        left, right = case.formula.split("~")
        if case.outcome in left.split() and keywords.get("dominant") != case.outcome:
            left = " ".join(LONG_NAME if word == case.outcome else word for word in left.split())
            data = data.rename(columns={case.outcome: LONG_NAME})
        model = case.cls.from_formula(f"{left} ~ {right}", data, **keywords)
        results.append(model.fit(**{"n_resamples": 39, "rng": 0} | case.fit))
    results += [named(label, "log_wage") for label in LABELS]
    labelled = dict(zip([*LABELS, LONG_NAME], results, strict=False))
    return [each.summary() for each in results] + [it.compare(labelled, stars=True, adjust="holm")]


def test_tables_compile_and_fit_an_articles_line(tmp_path):
    tables = [*awkward_tables(), it.compare([named(name, "y") for name in ACCENTED] * 5)]
    body = "\\clearpage\n".join(table.as_latex() for table in tables)
    source = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n"
    (tmp_path / "tables.tex").write_text(source + body + "\\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1500:]
    assert [line for line in run.stdout.splitlines() if re.search("Overfull|too large", line)] == []


def test_distinct_names_stay_distinct():
    assert len(set(map(escape, ACCENTED))) == len(ACCENTED)
