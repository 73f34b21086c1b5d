"""Shell syntax to the words of each command. tree-sitter finds the structure, and shlex splits the words.

Nothing is run: whatever depends on running something raises `NeedsShellError`.
"""

from __future__ import annotations

import re
import shlex
from collections import ChainMap
from collections.abc import Iterable, MutableMapping
from functools import cache
from itertools import pairwise

import tree_sitter_bash
from tree_sitter import Language, Node, Parser

from ledverif.flows.readers.programs import (
    PRINTERS,
    NeedsShellError,
    Words,
    check_file,
    is_harmless,
    may_fail,
    unwrapped,
)
from ledverif.flows.readers.text import quote

Variables = MutableMapping[str, str]

LONGEST_COMMAND = 100_000
_KEYWORDS = dict.fromkeys(("for", "while", "until", "select"), "a loop")
_KEYWORDS |= dict.fromkeys(("if", "case"), "a branch") | {"function": "a function"}
_CONSTRUCTS = {
    "for_statement": "a loop",
    "c_style_for_statement": "a loop",
    "while_statement": "a loop",
    "if_statement": "a branch",
    "case_statement": "a branch",
    "test_command": "a branch",
    "negated_command": "a branch",
    "function_definition": "a function",
    "command_substitution": "a command substitution",
    "process_substitution": "a command substitution",
    "arithmetic_expansion": "arithmetic",
    "heredoc_redirect": "a here-document",
    "subshell": "a subshell",
    "array": "an array",
    "subscript": "an array",
    "&": "a background job",
}
_INERT = r"(?:date|uname|hostname|whoami|pwd|basename|dirname)\b(?:[^$`;&|<>()\n]|\$\w)*"
_ONLY_TEXT = re.compile(rf"\s*(?:\$\({_INERT}\)|`{_INERT}`|\$\(\((?!.*(?:\+\+|--))[\w$ +*/%-]*\)\))")
"""Substitutions that change nothing, and so may stand in what is only printed."""
_PARAMETER = re.compile(r"(\s*)\$(?:(\w+|\W)|\{(\w+)(?:(:?)-([\w./ -]*))?\})", re.ASCII)


@cache
def _parser() -> Parser:
    return Parser(Language(tree_sitter_bash.language()))


def _parse(source: bytes) -> Node:
    # The grammar stumbles on a command's name with an @ in it, as a bare message has.
    return _parser().parse(source.replace(b"@", b"_") + b"\n").root_node


def ends_in_comment(line: str) -> bool:
    source = line.encode()
    last = _parse(source).descendant_for_byte_range(len(source) - 1, len(source))
    return last is not None and last.type == "comment"


def split_commands(code: str, variables: Variables) -> list[Words] | None:
    """The commands that this code would run, in order, or None if it is not whole. Sets its variables."""
    first = re.match(r"\s*(\w+)(\s*\(\s*\)|(?=[\s(]|$))", code)
    if first and (first[2] or first[1] in _KEYWORDS):
        raise _needs_shell("a function" if first[2] else _KEYWORDS[first[1]])
    source = code.encode()
    root = _parse(source)
    if root.has_error:
        return None
    unseen = [root]
    while unseen:
        node = unseen.pop()
        if _is_only_printed(node):
            continue
        if node.type in _CONSTRUCTS:
            raise _needs_shell(_CONSTRUCTS[node.type])
        unseen += reversed(node.children)
    walk = _Walk(source, variables)
    try:
        walk.statement(root)
    except RecursionError:
        raise _needs_shell("so deep a nesting") from None
    return walk.commands


def _is_only_printed(node: Node) -> bool:
    if node.type not in ("command_substitution", "arithmetic_expansion"):
        return False
    command = node.parent
    while command and command.type in ("string", "concatenation"):
        command = command.parent
    name = command.child_by_field_name("name") if command and command.type == "command" else None
    program, text = (((each and each.text) or b"").decode(errors="replace") for each in (name, node))
    return program.lower() in PRINTERS and bool(_ONLY_TEXT.fullmatch(text))


def _needs_shell(what: str) -> NeedsShellError:
    return NeedsShellError(f"{what} needs a real shell")


class _Walk:
    def __init__(self, source: bytes, variables: Variables) -> None:
        self.commands: list[Words] = []
        self._source, self._variables = source, variables

    def statement(self, node: Node) -> bool:
        """Collect its commands. Gives whether it is sure to succeed."""
        parts = [child for child in node.named_children if child.type != "comment"]
        match node.type:
            case "command":
                return self._command(node)
            case "list":
                return self._list(node)
            case "program" | "variable_assignments" | "compound_statement" if (
                node.text and node.text[:1] != b"("
            ):
                return all([self.statement(part) for part in parts][-1:])
            case "variable_assignment":
                self._variables.update([self._assigned(node)])
            case "declaration_command" if all(part.type.startswith("variable_") for part in parts):
                assignments = [part for part in parts if part.type == "variable_assignment"]
                self._variables.update([self._assigned(part) for part in assignments])
            case "unset_command":
                for part in parts:
                    self._variables.pop(self._text(part), None)
            case "pipeline":
                stages = [words for part in parts for words in self._aside(part)]
                self.commands += [words for words in stages if words[0] != "exit"]
                return bool(stages) and (stages[-1][0] in ("tee", "cat") or not may_fail(stages[-1]))
            case "redirected_statement":
                first = len(self.commands)
                sure = all([self.statement(part) for part in parts if not part.type.endswith("redirect")])  # noqa: C419
                self._redirect(parts, self.commands[first:])
                return sure
            case _ if node.type != "program":
                raise _needs_shell(quote(self._text(node)))
        return True

    def _list(self, node: Node) -> bool:
        """`a && b || c`. What follows `||` does not run if all goes well, so it must not matter."""
        links = []
        while node.type == "list":
            node, operator, right = (child for child in node.children if child.type != "comment")
            links.append((operator.type, right))
        sure = self.statement(node)
        for operator_type, right in reversed(links):
            if operator_type == "&&" and sure:
                sure = self.statement(right)
                continue
            others = self._aside(right)
            if sure and all(map(is_harmless, others)):
                continue
            if operator_type == "&&" or others not in ([["true"]], [[":"]]):
                raise _needs_shell("a branch")
            sure = True
        return sure

    def _aside(self, node: Node) -> list[Words]:
        """Its commands, with no effect on the variables."""
        walk = _Walk(self._source, ChainMap({}, self._variables))
        walk.statement(node)
        return walk.commands

    def _command(self, node: Node) -> bool:
        name = node.child_by_field_name("name")
        assert name
        # The grammar can run a line that has only an assignment and a redirection on into the next.
        if any(b"\n" in self._source[a.end_byte : b.start_byte] for a, b in pairwise(node.children)):
            raise _needs_shell("a redirection with no command")
        printing = self._text(name).lower() in PRINTERS
        # What is assigned before a command's name is only its environment.
        own = [
            c for c in node.children if c.type != "variable_assignment" and not c.type.endswith("redirect")
        ]
        words = unwrapped(self._words(own, lenient=printing))
        self.commands += [words] if words else []
        self._redirect(node.children, [words] if words else [])
        return not words or not may_fail(words)

    def _redirect(self, nodes: Iterable[Node], commands: list[Words]) -> None:
        """Output goes nowhere that matters, unless it is to a driver."""
        for node in nodes:
            if node.type == "file_redirect":
                target, *more = self._words(node.children_by_field_name("destination")) or [""]
                if not any(child.type in (">&", "<&", ">&-", "<&-") for child in node.children):
                    check_file(target.lower(), strict=any(map(is_harmless, commands)))
                if more and not commands:
                    raise _needs_shell("a command after its redirection")
                if more:
                    commands[-1] += [word.lower() for word in more]

    def _assigned(self, node: Node) -> tuple[str, str]:
        name, operator, *value = node.children
        if (key := self._text(name)) == "IFS":
            raise _needs_shell("IFS")
        text = "".join(shlex.split("".join(self._expanded(part, whole=True) for part in value)))
        text = (self._variables.get(key, "") if operator.type == "+=" else "") + text
        if len(text) > LONGEST_COMMAND:
            raise ValueError(f"{quote(key)} is longer than {LONGEST_COMMAND:,} characters")
        return key, text

    def _words(self, nodes: Iterable[Node], lenient: bool = False) -> Words:
        pieces, end = [], -1
        for node in nodes:
            pieces += [" " * (node.start_byte != end), self._expanded(node, lenient=lenient)]
            end = node.end_byte
        if sum(map(len, pieces)) > 10 * LONGEST_COMMAND:
            raise ValueError("the command is too long once its variables are put in")
        return shlex.split("".join(pieces))

    def _expanded(self, node: Node, whole: bool = False, quoted: bool = False, lenient: bool = False) -> str:
        """Its text, with each variable's value in place, quoted so that shlex splits it as a shell would."""
        if node.type in ("simple_expansion", "expansion"):
            value = self._value(self._text(node), lenient)
            if quoted:
                return f'"{shlex.quote(value)}"'
            return shlex.quote(value) if whole else re.sub(r"\S+", lambda word: shlex.quote(word[0]), value)
        if lenient and _is_only_printed(node):
            return ""
        if node.type == "ansi_c_string":
            if not lenient:
                raise _needs_shell(quote(self._text(node)))
            return "''"
        pieces, end = [], node.start_byte
        for child in node.children:
            inner = self._expanded(child, whole, quoted or node.type == "string", lenient)
            pieces += [self._source[end : child.start_byte].decode(errors="replace"), inner]
            end = child.end_byte
        return "".join(pieces) + self._source[end : node.end_byte].decode(errors="replace")

    def _value(self, text: str, lenient: bool) -> str:
        """Of `$A`, `${A}` or `${A:-default}`. What is only printed may be unknown."""
        found = _PARAMETER.fullmatch(text)
        if not found:
            if lenient and "=" not in text:
                return ""
            raise _needs_shell(quote(text))
        space, value, default = found[1], self._variables.get(found[2] or found[3]), found[5]
        if default is not None and (value is None or (found[4] and not value)):
            return space + default
        if value is None and not lenient:
            raise NeedsShellError(f"{quote(text.strip())} is not set in this file")
        return space + (value or "")

    def _text(self, node: Node) -> str:
        return self._source[node.start_byte : node.end_byte].decode(errors="replace")
