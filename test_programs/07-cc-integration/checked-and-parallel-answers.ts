function main() {
  const verdict = CC("Keep it?", { choices: ["keep", "drop"] });
  const size = CC("Size?", { schema: { type: "object", required: ["lines"] } });
  const scores = CC.all(["Score a", "Score b"], { schema: { type: "number" } });
  return [verdict, size.lines, scores, CC.all([])];
}
// prompt: Keep it?
// answer: Drop.
// prompt: Size?
// answer: It has {"lines": 12} in all
// prompt: Score a
// answer: 1
// prompt: Score b
// answer: 2.5
// result: ["drop", 12, [1, 2.5], []]
