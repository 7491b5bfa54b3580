"""Statements and their proofs as a document for plain pdflatex."""

from collections.abc import Iterable, Mapping

from theory.export.exposition import NOTATION, READING, Exposition, with_citations
from theory.export.steps import Block, Part, Step, formula
from theory.export.typeset import code, mathematics, prose, words
from theory.ledger import is_listed
from theory.ledger.typesetting import label
from theory.verdicts.statement import Statement

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[a4paper, margin=25mm]{geometry}
\usepackage{amsmath, amssymb}
% A formula is set as a paragraph, so that it can break. It does so only at the penalties in it.
\binoppenalty=10000 \relpenalty=10000
\raggedright \raggedbottom
\setlength{\parskip}{5pt plus 1pt} \setlength{\lineskip}{3pt} \setlength{\lineskiplimit}{2pt}
\newcommand{\formula}[2]{\par\nopagebreak{\hangindent=6em \noindent\makebox[4em][l]{#1}#2\par}}
\newcommand{\entry}[3]{\par{\parskip=0pt \hangindent=4em \noindent\makebox[2em][l]{#1}#2: \emph{#3}\par}}
\makeatletter
\renewcommand{\section}{\@startsection{section}{1}{0pt}{-18pt plus -4pt}{2pt}{\large\bfseries\boldmath}}
\makeatother
\begin{document}
\begin{center}
{\Large Statements and their proofs}\\[4pt]
Checked in exact arithmetic by \texttt{svrg verify}, and printed from the checked derivations.
\end{center}"""
_SIGNS = "The signs of the weights and the denominators were checked too."


def document(statements: Iterable[Statement]) -> str:
    """These statements, after all that they cite."""
    numbers = {statement: at for at, statement in enumerate(with_citations(statements), 1)}
    exposition, parts = Exposition(), [_PREAMBLE]
    if len(numbers) > 1:
        parts.append(
            "\n".join(rf"\entry{{{at}}}{{{_heading(s)}}}{{{s.verdict}}}" for s, at in numbers.items())
        )
    parts += [rf"\paragraph{{Notation.}} {prose(NOTATION)}", prose(READING)]
    for statement in numbers:
        parts.append(rf"\section{{{_heading(statement)}}}")
        parts += [_block(block, numbers) for block in exposition.of(statement)]
    return "\n\n".join([*parts, "\\end{document}\n"])


def _name(statement: Statement) -> str:
    """Only the ledger's `theorem-3` is the paper's Theorem 3."""
    name = label(statement.id) if is_listed(statement) else statement.id
    return code(name) if name == statement.id else words(name)


def _heading(statement: Statement) -> str:
    return f"{_name(statement)}. {prose(statement.title)}"


def _block(block: Block, numbers: Mapping[Statement, int]) -> str:
    if block.kind == "signs":
        return rf"{{\small {_SIGNS}\par}}"
    if block.kind == "printed":
        lines = (code(line.strip()) for line in str(block.prose[0]).splitlines())
        return "\n".join(rf"\formula{{}}{{\small {line}}}" for line in lines)
    body = "".join(_part(part, block, numbers) for part in block.prose)
    if block.kind == "formula":
        return rf"\formula{{{f'({block.number})' if block.number else ''}}}{{{body}}}"
    if block.kind == "scope":
        return rf"\textsl{{{body}}}\par\nopagebreak"
    return rf"\textbf{{{block.lead}}} {body}" if block.lead else body


def _part(part: Part, block: Block, numbers: Mapping[Statement, int]) -> str:
    if isinstance(part, Step):
        return f"({part.number})"
    if isinstance(part, Statement):
        return _name(part) + (f" (Section~{numbers[part]})" if part in numbers else "")
    if isinstance(part, str):
        return prose(part)
    return mathematics(formula(part, bool(block.number)), display=block.kind == "formula")
