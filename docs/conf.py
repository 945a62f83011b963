"""Sphinx settings."""

import skshared

project = "skshared"
release = skshared.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
default_role = "py:obj"
html_theme = "furo"
html_show_copyright = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autodoc_typehints = "none"
autodoc_default_options = {"members": True, "inherited-members": "BaseEstimator"}
numpydoc_show_class_members = False


def _skip_routing(app, what, name, obj, skip, options):
    """Leave out scikit-learn's generated methods, which link to its own manual."""
    return (
        True
        if name.endswith("_request") or name in ("set_output", "get_metadata_routing")
        else None
    )


def setup(app):
    """Connect the filter."""
    app.connect("autodoc-skip-member", _skip_routing)
