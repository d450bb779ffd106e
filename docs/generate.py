"""Rewrite the parts of the manual that come from the declarations: `python docs/generate.py`."""

import inspect
import re
from collections import defaultdict
from enum import EnumType
from pathlib import Path
from typing import get_args

from typer.models import ArgumentInfo

import sabench
from sabench.cases.base import built
from sabench.cases.registry import CASES
from sabench.cli.app import app
from sabench.cli.help import EXAMPLES
from sabench.methods.registry import INDICES, METHODS, PEERS
from sabench.plotting.registry import VIEWS

USUAL = {
    "sampling": "srs",
    "scramble": "true",
    "power_of_two": "false",
    "dependence": "exact",
    "pairs": "false",
    "groups": "[]",
}
GALLERY = {
    "convergence": 'runs.plot("convergence", convergence=pd.concat(sizes), inputs=["rw", "Hu"])',
    "time": 'doses.plot("time", times=years)',
    "outputs": 'doses.plot("outputs")',
    "curves": 'doses.plot("curves", times=years)',
    "mu_sigma": 'run("morris", 30, radial=True).plot("mu_sigma")',
    "effects": 'run("factorial", 64).plot("effects")',
    "split": 'run("filtering").plot("split", inputs=["rw", "Hu", "Tl"])',
    "csm": 'run("csm").plot("csm")',
    "reweighted": 'run("reweight", laws={"L": stats.uniform(1400, 280)}).plot("reweighted")',
    "ranking": 'fit.plot("ranking")',
    "pairs": 'run("auto", 256, ishigami, pairs=True).plot("pairs")',
    "half_normal": 'run("factorial", 64, pairs=True).plot("half_normal")',
    "main_effects": 'fit.plot("main_effects", inputs=["rw", "Hu", "L"])',
    "distribution": 'runs.plot("distribution")',
    "predicted": 'fit.plot("predicted")',
    "scatter": 'runs.plot("scatter")',
    "cobweb": 'runs.plot("cobweb")',
    "cusunoro": 'runs.plot("cusunoro")',
    "scatter_matrix": 'runs.plot("scatter_matrix", inputs=["rw", "Hu", "L"])',
    "scatter_overlay": 'runs.plot("scatter_overlay", inputs=["rw", "r"])',
    "scatter_3d": 'runs.plot("scatter_3d")',
}
"""For each kind of plot, how the gallery's page draws it."""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def quoted(names):
    return ", ".join(f"`{name}`" for name in names)


def shown(settings):
    return quoted(f"{key}: {value}" if value else key for key, value in settings)


def methods():
    rows = [
        [
            f"`{name}`",
            kind.headline(),
            ", ".join(kind.indices),
            kind.default_design().name,
            shown(
                item for item in kind.configure({}).written_settings().items() if item not in USUAL.items()
            ),
            kind.source,
        ]
        for name, kind in METHODS.items()
    ]
    return table(["Name", "What it does", "Gives", "Design", "Options and defaults", "Source"], rows)


def formulas():
    return table(
        ["Method", "Formula"], [[f"`{name}`", " ".join(kind.details())] for name, kind in METHODS.items()]
    )


def indices():
    def givers(index):
        return quoted(name for name, kind in METHODS.items() if index in kind.all_indices())

    return table(
        ["Index", "Meaning", "From"],
        [[f"`{name}`", one.title, givers(name)] for name, one in INDICES.items()],
    )


def peers():
    rows = [[f"`{name}`", kind.headline(), ", ".join(kind.indices)] for name, kind in PEERS.items()]
    return table(["Name", "What it calls", "Gives"], rows)


def options():
    users = defaultdict(list)
    for name, kind in METHODS.items():
        for option, field in kind.option_fields().items():
            users[option, field.description].append(name)
    rows = [[f"`{option}`", meaning, quoted(names)] for (option, meaning), names in sorted(users.items())]
    usual = f"Where a method has them, the options that its row leaves out default to {shown(USUAL.items())}."
    return f"{usual}\n\n{table(['Option', 'Meaning', 'Of'], rows)}"


def cases():
    specs = {name: kind.parse({}) for name, kind in CASES.items() if not kind.package}
    rows = [
        [
            f"`{name}`",
            spec.headline(),
            str(len(built(spec).inputs)),
            shown(spec.written_settings().items()),
            built(spec).reference.source,
        ]
        for name, spec in specs.items()
    ]
    return table(["Name", "Model", "Inputs", "Parameters and defaults", "Reference"], rows)


def _halves(suite):
    """A row for each kind of a suite, with its case for tuning and its case for scoring."""
    cells = {}
    for name, kind in CASES.items():
        if kind.suite == suite:
            case = built(kind.parse({}))
            noise = f", {case.reference['noise_share']:.0%} noise" if "noise_share" in case.reference else ""
            cells.setdefault(kind.kind, {})[kind.half] = f"`{name}` ({len(case.inputs)} inputs{noise})"
    rows = [[kind.capitalize(), pair["tuning"], pair["scoring"]] for kind, pair in cells.items()]
    return table(["Kind", "Tuning", "Scoring"], rows)


def wide():
    return _halves("wide")


def noisy():
    return _halves("noisy")


def _parameter(declared):
    """A row from the declaration alone, since each version of Typer words its help in another way."""
    kind, about = get_args(declared.annotation)
    if isinstance(about, ArgumentInfo):
        return ["Arguments", f"`{about.metavar}`", about.help]
    flags = [about.default, *(about.param_decls or ())]
    flags = [flag for flag in flags if isinstance(flag, str)] or [f"--{declared.name}"]
    choices = [choice for one in (kind, *get_args(kind)) if isinstance(one, EnumType) for choice in one]
    usage = f"{', '.join(flags)} {about.metavar or '|'.join(choices)}".strip()
    default = f" Default: {declared.default}." * (declared.default not in (None, False, declared.empty))
    return [about.rich_help_panel or "Options", f"`{usage}`", about.help + default]


def commands():
    parts = []
    for command in app.registered_commands:
        groups = defaultdict(list)
        declared = inspect.signature(command.callback).parameters.values()
        for group, *row in (_parameter(one) for one in declared if get_args(one.annotation)):
            groups[group].append(row)
        rows = [[group * (not i), *row] for group, some in groups.items() for i, row in enumerate(some)]
        examples = "".join(f"    {line}\n" for line in EXAMPLES[command.name])
        parts += [
            f"## {command.name}\n\n{command.short_help}\n",
            examples,
            table(["", "Give", "Meaning"], rows),
        ]
    return "\n".join(parts)


def python():
    rows = [[f"`{name}`", inspect.getdoc(getattr(sabench, name)).splitlines()[0]] for name in sabench.__all__]
    return table(["Name", "Purpose"], rows)


def gallery():
    parts = []
    for name, view in VIEWS.items():
        needs = [*(f"`{index}`" for index in view.needs), *["the runs"] * view.needs_runs]
        facts = [f"Needs {' and '.join(needs)}."] * bool(needs)
        facts += [f"Options: {quoted(view.model_fields)}."] * bool(view.model_fields)
        parts.append(
            f"## {name}\n\n{' '.join([view.headline(), *facts])}\n\n"
            f'```python\n{GALLERY[name]}.savefig("{name}.png")\n```\n\n'
            f'![{view.title}](pictures/{name}.png "{name}.png")\n'
        )
    return "\n".join(parts)


def refreshed(text):
    """Each part between `<!-- generated: NAME -->` and `<!-- end -->` comes from the function NAME."""
    return re.sub(
        r"(?s)(<!-- generated: (\w+) -->\n).*?(?=<!-- end -->)",
        lambda found: found[1] + globals()[found[2]](),
        text,
    )


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("**/*.md"):
        page.write_text(refreshed(page.read_text(encoding="utf-8")), encoding="utf-8")
