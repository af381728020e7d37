"""The programs under test. Each reports every answer that it takes as "STEP TAG": printed, and returned."""

from typing import NamedTuple

_PRELUDE = """
const kept = [], taken = [];
function take(answer) {
  kept.push(answer);
  const line = kept.length + " " + answer.split(" ")[0];
  taken.push(line);
  console.log(line);
  return line;
}
"""
_PLAIN = """
function main({ steps }) {
  for (let step = 1; step <= steps; step++) take(CC("step " + step));
  return taken;
}"""
_FILES = """
function main({ steps, folder }) {
  for (let step = 1; step <= steps; step++) {
    const line = take(CC("step " + step));
    fs.writeFile(folder + "/" + line, line);
  }
  return taken;
}"""
_BATCH = """
function main({ steps }) {
  while (taken.length < steps) {
    const prompts = Array.from({ length: 12 }, (_, index) => "step " + (taken.length + index + 1));
    for (const answer of CC.all(prompts)) take(answer);
  }
  return taken;
}"""
# Copies the tag slowly, over many checkpoints, so that a stretch lost or run twice garbles it.
_LONG = """
function main({ steps }) {
  for (let step = 1; step <= steps; step++) {
    let copy = "";
    for (const letter of CC("step " + step).split(" ")[0]) {
      for (let turn = 0; turn < 25000; turn++) {}
      copy += letter;
    }
    take(copy);
  }
  return taken;
}"""


class Program(NamedTuple):
    name: str
    source: str
    steps: int


PROGRAMS = [
    Program("plain", _PRELUDE + _PLAIN, 30),
    Program("files", _PRELUDE + _FILES, 20),
    Program("batch", _PRELUDE + _BATCH, 36),
    Program("long", _PRELUDE + _LONG, 2),
]
