function main() {
  const files = ["a", "b"];
  const sizes = files.map((file) => Number(CC(`Size of ${file}`)));
  const kept = files.filter((file) => CC(`Keep ${file}?`) === "yes");
  const found = files.find((file) => CC(`Is it ${file}?`) === "yes");
  const story = files.reduce((soFar, file) => CC(`Add ${file} to ${soFar}`), "start");
  const nested = [[1], [2]].flatMap((row) => row.map((cell) => CC(`Cell ${cell}`)));
  return { sizes, kept, found, story, nested };
}
// prompt: Size of a
// answer: 10
// prompt: Size of b
// answer: 20
// prompt: Keep a?
// answer: no
// prompt: Keep b?
// answer: yes
// prompt: Is it a?
// answer: yes
// prompt: Add a to start
// answer: start-a
// prompt: Add b to start-a
// answer: start-a-b
// prompt: Cell 1
// answer: x
// prompt: Cell 2
// answer: y
// result: {"sizes": [10, 20], "kept": ["b"], "found": "a", "story": "start-a-b", "nested": ["x", "y"]}
