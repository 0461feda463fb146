"""Configuration of the manual."""

import warnings

import sklearn_circular

project = "sklearn-circular"
author = copyright = "The sklearn-circular developers"
release = sklearn_circular.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "matplotlib.sphinxext.plot_directive",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]

autodoc_typehints = "none"  # the docstrings give the types
numpydoc_show_class_members = False

plot_formats = [("png", 110)]
plot_html_show_formats = plot_html_show_source_link = False

# An example whose fit warns is a bad example.
warnings.filterwarnings("error", "", UserWarning, "__main__|sklearn_circular")
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "capture_repr": (),
    "abort_on_example_error": True,
    "write_computation_times": False,
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_show_sourcelink = False


def _unlink_inherited(app, env, node, text):
    """Leave as plain text the links into scikit-learn's manual that methods inherit."""
    return text if "docstring of sklearn." in (node.source or "") else None


def setup(app):
    """Register the hook with Sphinx."""
    app.connect("missing-reference", _unlink_inherited)
