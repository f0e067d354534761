"""Write docs/reference.md from the commands' own help. `make reference` runs this file.

An option that several commands describe in the same words is listed once, in a shared table. Any other option is
listed under its command.
"""

import inspect
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import click

from sat2ising.cli import cli
from sat2ising.cli.help import Sectioned
from sat2ising.core.options import CHOICES
from sat2ising.formats.models.table import FORMATS
from sat2ising.samplers.table import SAMPLERS

PAGE = Path(__file__).with_name("reference.md")
WIDTH = 120
GENERAL = "General options"
# After an option in a sentence, these words are its value.
VALUES = [*(value for values in CHOICES.values() for value in values), *FORMATS, *SAMPLERS]

INTRODUCTION = """\
# Command reference

<!-- Do not edit this page. Change the help in sat2ising/cli/, and run `make reference`. -->

This page lists every command and option of `sat2ising`. It is generated from the text that `--help` prints, and
`make reference` brings it up to date. To learn the program, start with the [tutorial](tutorial.md) instead.

Every command prints its help with `-h` or `--help`, and `sat2ising --version` prints the version. A file name of `-`
stands for standard input or standard output. If you leave out the main input file of a command, it is read from
standard input.

The table says what each command does. The options that several commands take are described once, under
[Shared options](#shared-options)."""

SHARED_INTRODUCTION = """\
## Shared options

The tables in this section describe the options that several commands take, grouped as in `--help`. The entry of each
command above says which of them it takes."""


class Entry(NamedTuple):
    """A command, with the context that knows its full name, and its options under the titles of their sections."""

    context: click.Context
    sections: dict[str, list[click.Option]]

    @property
    def name(self) -> str:
        return self.context.command_path.removeprefix("sat2ising ")

    @property
    def options(self) -> list[click.Option]:
        return [option for options in self.sections.values() for option in options]


# The shared options, each under its name and its help, with the title of its table.
Shared = dict[tuple[str | None, str | None], tuple[str, click.Option]]


def entries_under(parent: click.Context) -> Iterator[Entry]:
    """Yield each command of a group in the order of its help, followed by any subcommands of its own."""
    group = parent.command
    for name in group.list_commands(parent) if isinstance(group, click.Group) else ():
        command = group.get_command(parent, name)
        context = click.Context(command, parent, name, help_option_names=[])
        if isinstance(command, Sectioned):
            sections = command.sections(context)
        else:
            sections = {GENERAL: [one for one in command.params if isinstance(one, click.Option) and not one.hidden]}
        yield Entry(context, {GENERAL if title == "Options" else title: one for title, one in sections.items()})
        yield from entries_under(context)


def shared_options(entries: list[Entry]) -> Shared:
    """Return the options that have the same help in two commands or more, and in most of those that take them."""
    takers = Counter(option.name for entry in entries for option in entry.options)
    uses = Counter((option.name, option.help) for entry in entries for option in entry.options)
    shared: Shared = {}
    # `compile` sets the order. `solve` comes last, since its help moves the common options out of their sections.
    for entry in sorted(entries, key=lambda entry: (entry.name == "solve", entry.name != "compile")):
        for title, options in entry.sections.items():
            for option in options:
                if uses[option.name, option.help] > max(takers[option.name] / 2, 1):
                    shared.setdefault((option.name, option.help), (title, option))
    return shared


def link(text: str, heading: str) -> str:
    return f"[{text}](#{heading.lower().replace(' ', '-')})"


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def as_markdown(text: str) -> str:
    """Return a piece of help on one line, with the options that it names, and their values, set as code."""
    flag = rf"(?<![\w-])(--[a-z][a-z-]*(?: (?:{'|'.join(VALUES)})\b)?|-[a-z]\b)"
    return re.sub(rf"`[^`]*`|{flag}", lambda match: f"`{match[1]}`" if match[1] else match[0], " ".join(text.split()))


def table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def option_row(option: click.Option) -> tuple[str, str, str]:
    """Return an option's spelling with its argument, its description with its choices, and its default."""
    text, _, default = (option.help or "").partition("[default: ")
    text, argument = as_markdown(text), option.metavar or option.type.name.split()[0].upper()
    if isinstance(option.type, click.Choice):
        *others, last = (f"`{choice}`" for choice in option.type.choices)
        text += f" The choices are {', '.join(others)} and {last}."
    if option.required:
        text += " This option is required."
    spelling = ", ".join(sorted(option.opts, key=len)) + ("" if option.is_flag else f" {argument}")
    return f"`{spelling}`", text, as_markdown(default.removesuffix("]"))


def option_table(options: Iterable[click.Option]) -> str:
    return table(("Option", "Description", "Default"), map(option_row, options))


def description(command: click.Command) -> Iterator[str]:
    """Yield the paragraphs of a command's help. One that click leaves unwrapped becomes a caption and a block."""
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        if paragraph.startswith("\b"):
            _, caption, *lines = paragraph.splitlines()
            yield caption
            yield "```text\n" + textwrap.dedent("\n".join(lines)) + "\n```"
        else:
            yield wrapped(as_markdown(paragraph))


def command_section(entry: Entry, shared: Shared) -> Iterator[str]:
    """Yield the paragraphs about one command: its usage, its help, its own options, and the shared ones it takes."""
    context, command = entry.context, entry.context.command
    yield f"{'#' * len(context.command_path.split())} {entry.name}"
    yield f"```text\n{context.command_path} {' '.join(command.collect_usage_pieces(context))}\n```"
    yield from description(command)
    own, flags = [], {title: [] for title, _ in shared.values()}
    for option in entry.options:
        if (option.name, option.help) in shared:
            flags[shared[option.name, option.help][0]].append(f"`{max(option.opts, key=len)}`")
        else:
            own.append(option)
    if own:
        yield f"The table lists the options that are particular to `{entry.name}`."
        yield option_table(own)
    if items := [f"- {link(title, title)}: {', '.join(names)}" for title, names in flags.items() if names]:
        yield f"`{entry.name}` {'also ' if own else ''}takes these shared options:"
        yield "\n".join(wrapped(item, "  ") for item in items)


def reference() -> str:
    """Return the text of the page."""
    entries = list(entries_under(click.Context(cli, info_name="sat2ising")))
    shared = shared_options(entries)
    summaries = [(link(f"`{one.name}`", one.name), next(description(one.context.command))) for one in entries]
    parts = [INTRODUCTION, table(("Command", "What it does"), summaries)]
    for entry in entries:
        parts += command_section(entry, shared)
    parts.append(SHARED_INTRODUCTION)
    for title in dict.fromkeys(title for title, _ in shared.values()):
        parts += [f"### {title}", option_table(option for its_title, option in shared.values() if its_title == title)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
