function main() {
  const sources = { "a.py": "import os\n# TODO tidy\n", "b.py": "print(1)\n", "c.txt": "skip" };
  for (const name in sources) fs.writeFile("project/" + name, sources[name]);

  const totals = { lines: 0, todos: 0 };
  const reviews = [];
  for (const path of fs.listFiles("project", { recursive: true })) {
    if (!path.endsWith(".py")) continue;
    const name = path.substring(path.lastIndexOf("/") + 1);
    const text = fs.readFile(path);
    totals.lines += text.trim().split("\n").length;
    totals.todos += text.match(/TODO/g) !== null ? 1 : 0;
    const review = JSON.parse(CC("Review " + name));
    switch (review.verdict) {
      case "fix":
        fs.writeFile(path, text.replace("# TODO tidy\n", CC("Replace the TODO in " + name)));
        break;
      default:
        console.log(name.padEnd(8, ".") + review.verdict.toUpperCase());
    }
    reviews.push({ name, score: +review.score });
  }
  return { totals, reviews, summary: CC("Summarise " + JSON.stringify(reviews)) };
}
// prompt: Review a.py
// answer: {"verdict": "fix", "score": "4"}
// prompt: Replace the TODO in a.py
// answer: "os.sync()\n"
// prompt: Review b.py
// answer: {"verdict": "fine", "score": 9}
// prompt: Summarise [{"name":"a.py","score":4},{"name":"b.py","score":9}]
// answer: Mostly fine
// expect: b.py....FINE
// file: project/a.py "import os\nos.sync()\n"
// file: project/b.py "print(1)\n"
// file: project/c.txt skip
// result: {"totals": {"lines": 3, "todos": 1}, "reviews": [{"name": "a.py", "score": 4}, {"name": "b.py", "score": 9}], "summary": "Mostly fine"}
