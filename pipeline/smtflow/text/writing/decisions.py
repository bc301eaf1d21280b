"""Decision lists: exceptions to a default, of which the most specific that matches decides.

They are learnt from general to specific, and an exception is kept only if it corrects more training examples than it
spoils, as in Eric Brill, "Transformation-Based Error-Driven Learning and Natural Language Processing" (1995). So
they stay small, and text that follows the default leaves them empty.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple

Context = tuple[str, ...]
"""What is known of one case. Its first field is the default decision, and no field holds a line end."""


class Template(NamedTuple):
    """One kind of exception."""

    fields: tuple[int, ...]
    """The two or more fields of a context that it looks at."""
    min_gain: int
    """By how many it must lower the number of errors on the training examples."""


class DecisionList:
    def __init__(self, templates: Sequence[Template], exceptions: Sequence[dict[Context, str]] = ()) -> None:
        """`templates` run from general to specific. `exceptions` has the decisions of each, by its fields' values."""
        self._exceptions = list(exceptions)
        lookups = zip(templates, exceptions, strict=False)
        self._lookups = [(itemgetter(*template.fields), found) for template, found in lookups if found][::-1]

    def decide(self, context: Context) -> str:
        for key_of, exceptions in self._lookups:
            if (decision := exceptions.get(key_of(context))) is not None:
                return decision
        return context[0]

    @classmethod
    def learn(cls, templates: Sequence[Template], examples: Mapping[tuple[Context, str], int]) -> "DecisionList":
        """`examples` counts each context with the decision that was right for it."""
        contexts, truths = [context for context, _ in examples], [truth for _, truth in examples]
        counts, decisions = list(examples.values()), [context[0] for context in contexts]
        all_exceptions = []
        for template in templates:
            keys = list(map(itemgetter(*template.fields), contexts))
            with_errors = {key for key, truth, decided in zip(keys, truths, decisions, strict=True) if truth != decided}
            affected = [example for example, key in enumerate(keys) if key in with_errors]
            truth_counts: dict[Context, Counter[str]] = defaultdict(Counter)
            right_so_far: Counter[Context] = Counter()
            for example in affected:
                truth_counts[keys[example]][truths[example]] += counts[example]
                right_so_far[keys[example]] += counts[example] * (truths[example] == decisions[example])
            commonest = ((key, *counted.most_common(1)[0]) for key, counted in truth_counts.items())
            found = {key: truth for key, truth, count in commonest if count - right_so_far[key] >= template.min_gain}
            for example in affected:
                decisions[example] = found.get(keys[example], decisions[example])
            all_exceptions.append(found)
        return cls(templates, all_exceptions)

    def to_record(self) -> list[dict[str, str]]:
        return [{"\n".join(key): decision for key, decision in found.items()} for found in self._exceptions]

    @classmethod
    def from_record(cls, templates: Sequence[Template], record: list[dict[str, str]]) -> "DecisionList":
        return cls(templates, [{tuple(key.split("\n")): value for key, value in found.items()} for found in record])
