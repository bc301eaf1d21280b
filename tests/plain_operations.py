"""The operation sequence model's story, told with sets and lists, as Durrani, Schmid and Fraser give it."""


class Story:
    """Generates phrase pairs one after the other, or a whole sentence pair as one."""

    def __init__(self):
        self.operations, self.covered, self.gaps, self.cursor = [], set(), [], 0
        self.width = self.new_gaps = self.open_gaps = self.unaligned = 0

    def add(self, start, source, target, links, copied=()):
        """`copied` has the source positions, counted from `start`, of OOV words."""
        aligned = {i for i, _ in links}

        def unaligned_from(position):
            while position < len(source) and position not in aligned:
                self.unaligned += 1
                self._generate(start + position, f"_INS_{source[position]}")
                position += 1

        unaligned_from(0)
        for j, word in enumerate(target):
            sources, targets = cept_of(j, links)
            if not sources:
                self.operations.append(f"_DEL_{word}")
            elif j == targets[0]:
                sides = ("^_^".join(side[k] for k in places) for side, places in ((target, targets), (source, sources)))
                name = "_TRANS_SLF_" if sources[0] in copied else "_TRANS_{}_TO_{}".format(*sides)
                for i in sources:
                    self._generate(start + i, name if i == sources[0] else "_CONT_CEPT_")
                    unaligned_from(i + 1)
        return self

    def _generate(self, position, name):
        frontier, before = max(self.covered, default=-1) + 1, len(self.operations)
        if position != self.cursor:
            if self.cursor not in self.covered and (self.cursor < frontier or self.cursor < position):
                self._insert_gap(position if self.cursor == frontier else self.cursor)
            if self.cursor < min(position, frontier):
                self.operations.append("_JMP_FWD_")
                self.cursor = frontier
            if position < self.cursor:
                self.cursor = max(gap for gap in self.gaps if gap <= position)
                self.operations.append(f"_JMP_BCK_{sum(gap >= self.cursor for gap in self.gaps)}")
                self.gaps.remove(self.cursor)
            if self.cursor < position:
                self._insert_gap(position)
        self.new_gaps += "_INS_GAP_" in self.operations[before:]
        self.width += (position - min(set(range(position + 1)) - self.covered)) * (name != "_CONT_CEPT_")
        self.open_gaps += len(self.gaps)
        self.operations.append(name)
        self.covered.add(position)
        self.cursor = position + 1

    def _insert_gap(self, next_position):
        self.operations.append("_INS_GAP_")
        self.gaps.append(self.cursor)
        self.cursor = next_position


def cept_of(target_position, links):
    """The sorted source and target positions that links connect with a target word."""
    sources, targets = set(), {target_position}
    for _ in links:
        sources |= {i for i, j in links if j in targets}
        targets |= {j for i, j in links if i in sources}
    return sorted(sources), sorted(targets)
