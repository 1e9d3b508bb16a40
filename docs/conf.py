"""Sphinx settings. The tables of measured figures are rendered from ``benchmarks/results``."""

import os
import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent))

import ineqtests  # noqa: E402
from benchmarks import tables  # noqa: E402

tables.write(HERE / "_generated")
os.environ.pop("MPLBACKEND", None)  # any but the notebooks' own would leave the figures out

project = "ineqtests"
author = "The ineqtests developers"
copyright = "2026, the ineqtests developers"
release = ineqtests.__version__

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.mathjax"]
extensions += ["sphinxcontrib.bibtex", "sphinx-mathjax-offline"]  # many readers have no network
bibtex_bibfiles = ["../ineqtests/references.bib"]
bibtex_default_style = "plain"
exclude_patterns = ["_build", "_generated", "differences/*", "**/.ipynb_checkpoints"]
default_role = "py:obj"
html_theme = "furo"
html_title = "ineqtests"
html_static_path = ["_static"]
html_css_files = ["manual.css"]

autodoc_member_order = "bysource"
autodoc_typehints = "none"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_excludepatterns = ["notebooks/*"]  # they hold their outputs, and the tests run them
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True
numpydoc_show_class_members = False
