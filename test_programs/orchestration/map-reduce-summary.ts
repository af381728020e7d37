function chunk<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

function splitByBudget(text: string, budget: number): string[] {
  const parts: string[] = [];
  let current = "";
  for (const paragraph of text.split(/\n{2,}/)) {
    if (current && current.length + paragraph.length > budget) {
      parts.push(current);
      current = "";
    }
    current += (current ? "\n\n" : "") + paragraph;
  }
  if (current) parts.push(current);
  return parts;
}

function reduceSummaries(summaries: string[], level = 1): string {
  if (summaries.length <= 1) return summaries[0] ?? "";
  const merged = chunk(summaries, 3).map((group) =>
    group.length === 1 ? group[0] : CC(`Merge (level ${level}):\n${group.map((s, i) => `${i + 1}. ${s}`).join("\n")}`),
  );
  return reduceSummaries(merged, level + 1);
}

function main({ path, budget = 2000 }: { path: string; budget?: number }) {
  const text = fs.readFile(path);
  if (text === null) throw new Error(`No such file: ${path}`);

  const parts = splitByBudget(text, budget);
  console.log("Split into", parts.length, "parts");
  const summary = reduceSummaries(parts.map((part, i) => CC(`Summarise part ${i + 1} of ${parts.length}:\n${part}`).trim()));
  fs.writeFile(path.replace(/(\.\w+)?$/, ".summary$1"), summary);
  return { summary, ratio: `${((summary.length / text.length) * 100).toFixed(1)}%` };
}

// The files to work on.
fs.writeFile("book.md", "First paragraph.\n\nSecond one here.\n\n\nThird of them.\n\nFourth and last.");

// input: {"path": "book.md", "budget": 20}
// prompt: "Summarise part 1 of 4:\nFirst paragraph."
// answer: "s1 "
// prompt: "Summarise part 2 of 4:\nSecond one here."
// answer: s2
// prompt: "Summarise part 3 of 4:\nThird of them."
// answer: s3
// prompt: "Summarise part 4 of 4:\nFourth and last."
// answer: s4
// prompt: "Merge (level 1):\n1. s1\n2. s2\n3. s3"
// answer: m1
// prompt: "Merge (level 2):\n1. m1\n2. s4"
// answer: final
// expect: Split into 4 parts
// file: book.summary.md final
// result: {"summary": "final", "ratio": "7.2%"}
