"""The manual as a site, which `make docs` builds. The README is its first page.

The pages are plain Markdown. The site's menu and the docstrings are added as they are read.
"""

import inspect
import re

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

import sabench

project, release = "sabench", sabench.__version__
root_doc, include_patterns = "README", ["*.md", "docs/**.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
default_role, autodoc_typehints, autodoc_member_order = "code", "none", "bysource"
html_theme, html_title, html_show_copyright = "furo", project, False
html_math_renderer = "mathml"
smartquotes = False  # They would set the two hyphens of an option as a dash.


def menu(readme):
    """The tutorials, and then a section for each row of the README's table of pages."""
    rows = re.findall(r"(?m)^\| ([^|]+) \| (.*) \|$", readme.partition("## Manual")[2])
    sections = {"Tutorials": re.findall(r"\((docs/tutorials/\w+)\.md\)", readme)}
    sections |= {title: re.findall(r"\(([\w/-]+)\.md\)", links) for title, links in rows}
    return "".join(
        "\n".join(["\n```{toctree}", ":hidden:", f":caption: {title}", *dict.fromkeys(pages), "```\n"])
        for title, pages in sections.items()
        if pages
    )


def docstrings():
    def section(title, directive):
        return f"\n## {title}\n\n```{{eval-rst}}\n.. {directive}\n```\n"

    def of_class(path):
        return f"autoclass:: {path}()\n   :members:"

    functions = [name for name in sabench.__all__ if inspect.isfunction(getattr(sabench, name))]
    parts = [section(name, f"autofunction:: sabench.{name}") for name in functions]
    parts += [section(name, of_class(f"sabench.{name}")) for name in sabench.__all__ if name not in functions]
    parts.append(section("The fit", of_class("sabench.api.surrogate.FittedModel")))
    return "".join(parts) + section("The design", of_class("sabench.api.estimate.SampledDesign"))


def complete(app, page, source):
    if page == root_doc:
        source[0] += menu(source[0])
    elif page == "docs/reference/python":
        source[0] = re.sub(r"(?m)^\| `(\w+)` \|", r"| {py:obj}`~sabench.\1` |", source[0]) + docstrings()


def as_mathml(writer, node):
    """Browsers draw MathML themselves, so the site loads no script from the network."""
    writer.body.append(tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def setup(app):
    app.connect("source-read", complete)
    app.add_html_math_renderer("mathml", (as_mathml, None), (as_mathml, None))
