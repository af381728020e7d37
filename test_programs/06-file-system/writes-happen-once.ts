// Resuming restores the machine and runs nothing again, so each line is appended once.
function append(line) {
  fs.writeFile("journal.txt", (fs.readFile("journal.txt") ?? "") + line + "\n");
}

function main() {
  append("begin");
  for (const step of [1, 2]) append(CC(`Step ${step}`));
  fs.writeFile("state.json", JSON.stringify({ steps: 2 }));
  CC("Pause");
  return JSON.parse(fs.readFile("state.json"));
}
// prompt: Step 1
// answer: one
// prompt: Step 2
// answer: two
// prompt: Pause
// answer: ok
// file: journal.txt "begin\none\ntwo\n"
// file: state.json {"steps":2}
// result: {"steps": 2}
