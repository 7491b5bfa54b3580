"""Proofs as a list of Coq commands, in which each lemma and each long term is written once."""

from functools import cache

from theory.export.coq.printing import Text, identifier, layout
from theory.export.coq.terms import CLAIM, NUMBER, VECTOR, Term

_LONG = 90


class Script:
    """Every name that it makes up has a quote, so none hides a name of Coq's or of the library."""

    def __init__(self) -> None:
        self.commands: list[str] = []
        self._names: dict[Term, str] = {}
        # Each term is written once in each of the two ways.
        self._short, self._in_full = cache(self._write), cache(self._write_in_full)

    def lemma(self, name: str, e: Term) -> None:
        """Write a `lemma` or a `by` under this name. Its arguments are the `parameters`."""
        if e.op == "by":
            stated, tactic = self._in_full(e.args[0])[0], e.name
        else:
            stated, tactic = self._short(e.args[0])[0], f"exact ({self._short(e.args[1])[0]})"
        self.commands.append(f"Lemma {name}{self._binders(e)} : {stated}.\nProof. {tactic}. Qed.")

    def _name(self, e: Term, stem: str) -> str:
        return self._names.setdefault(e, f"{stem}'{len(self._names)}")

    def _binders(self, e: Term) -> str:
        types = {v: self._short(v.args[0])[0] if v.op == "given" else v.sort for v in parameters(e)}
        return "".join(f" ({self._short(v)[0]} : {kind})" for v, kind in types.items())

    def _write_in_full(self, e: Term) -> Text:
        """Tactics do not look through abbreviations."""
        return self._short(e) if e in e.free else layout(e, self._in_full)

    def _write(self, e: Term) -> Text:
        if e in e.free:
            return self._name(e, "H" if e.op == "given" else identifier(e.name)), 0
        if e.op in ("lemma", "by"):
            self.lemma(name := self._name(e, "step"), e)
        else:
            text = layout(e, self._short)
            worth_naming = e.sort in (NUMBER, VECTOR) or (e.sort == CLAIM and e.op == "forall")
            if not worth_naming or len(text[0]) < _LONG + 8 * len(e.free):
                return text
            name = self._name(e, "term")
            self.commands.append(
                f"Definition {name}{self._binders(e)} : {e.sort} := {text[0]}.\nStrategy expand [{name}]."
            )
        return " ".join([name, *(self._short(v)[0] for v in parameters(e))]), 10 if e.free else 0


def parameters(e: Term) -> list[Term]:
    """The free variables. They are smaller than the hypotheses about them, and so come first."""
    return sorted(e.free, key=Term.key)
