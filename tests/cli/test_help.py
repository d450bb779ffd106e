"""What the terminal says of the commands and the methods."""

import shlex

import pytest
from commands import COMMAND, refusal, succeed

from sabench.cli.help import EXAMPLES
from sabench.methods.registry import ALL_METHODS


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", COMMAND.commands)
def test_a_command_is_described_in_full_with_examples_that_parse(name, cli):
    command = COMMAND.commands[name]
    assert words(command.help) in words(cli("-h").stdout)
    shown = cli(name, "-h").stdout
    assert all(
        flag in shown for one in command.params if one.param_type_name == "option" for flag in one.opts
    )
    for example in EXAMPLES[name]:
        assert example in shown
        command.make_context(name, shlex.split(example)[2:])


@pytest.mark.parametrize("name", ALL_METHODS)
def test_list_describes_one_method_with_every_option(name):
    shown, kind = words(succeed("list", name).stdout), ALL_METHODS[name]
    assert shown.startswith(f"{name}: ")
    assert all(f" {option}" in shown for option in [*kind.option_fields(), *kind.all_indices()])


def test_list_describes_cases_and_studies_and_suggests_a_name():
    assert "a=7.0, b=0.1" in succeed("list ishigami").stdout
    assert "reproduces: pamina" in succeed("list pamina").stdout
    assert "Did you mean 'easi'?" in refusal("list easy")
