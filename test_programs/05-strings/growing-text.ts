function main() {
  let report = "=".repeat(300);
  const drafts = [];
  for (const section of ["one", "two", "three"]) {
    report += CC(`Section ${section}`);
    drafts.push(report);
  }
  const fork = drafts[0] + CC("Another ending");
  const lengths = new Map(drafts.map((draft) => [draft, draft.length]));
  report += CC("Last word");
  console.log(lengths.get("=".repeat(300) + "AB"), { [fork]: "found" }[drafts[0] + "x"]);
  return [...drafts, fork, report].map((text) => text.slice(298));
}
// prompt: Section one
// answer: A
// prompt: Section two
// answer: B
// prompt: Section three
// answer: C
// prompt: Another ending
// answer: x
// prompt: Last word
// answer: Z
// expect: 302 found
// result: ["==A", "==AB", "==ABC", "==Ax", "==ABCZ"]
