"""Filling in a template of this folder."""

from pathlib import Path

import jinja2

from queuectl.model.cells import inert


def render(template: str, **values: object) -> bytes:
    """The page."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return (inert(environment.get_template(template).render(values)) + "\n").encode()
