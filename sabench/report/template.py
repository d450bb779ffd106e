"""The pages' templates, in which every value is escaped."""

import jinja2

from sabench.methods.registry import index_name
from sabench.support.text import number, sentence_case


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sabench.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": number,
        "sentence_case": sentence_case,
        "index_name": index_name,
        "count": "{:,}".format,
    }
    return environment.get_template(name)
