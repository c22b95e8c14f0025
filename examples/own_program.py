"""A method of your own, as a program: answer with every vertex of a live edge. See docs/own-method.md."""

import sys
import time
from collections import Counter
from pathlib import Path

_, *lines = (line.split() for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines())
degrees: Counter[str] = Counter()
edges = 0
answers = []

started = time.perf_counter()
for mark, *words in lines:
    if mark == "+":
        degrees.update(words[:-1])  # the last word is the time
        edges += 1
    elif mark == "-":
        degrees.subtract(words)
        edges -= 1
    else:
        answers.append((words, edges, list(+degrees)))
seconds = time.perf_counter() - started

for label, edges, vertices in answers:
    print(*label, edges, len(vertices), *vertices)
print("seconds", seconds)
