const STOP = new Set("the a an of and to in is for".split(" "));

function words(text: string): Set<string> {
  const tokens = text.normalize("NFD").replace(/\p{Diacritic}/gu, "").toLowerCase().match(/\p{L}+/gu) ?? [];
  return new Set(tokens.filter((t) => !STOP.has(t)));
}

function jaccard(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter((w) => b.has(w)).length;
  return shared / (a.size + b.size - shared || 1);
}

function hash(text: string): string {
  let h = 0;
  for (const ch of text) h = ((h << 5) - h + ch.charCodeAt(0)) | 0;
  return (h >>> 0).toString(16).padStart(8, "0");
}

function main(input: { threshold?: number } | undefined) {
  const docs = fs.listFiles("kb", { filter: "*.md" }).map((path) => {
    const text = fs.readFile(path)!;
    return { path, id: hash(text), words: words(text) };
  });
  const duplicates: string[] = [];
  for (let i = 0; i < docs.length; i++) {
    for (let j = i + 1; j < docs.length; j++) {
      const score = jaccard(docs[i].words, docs[j].words);
      if (score < (input?.threshold ?? 0.5)) continue;
      const same = docs[i].id === docs[j].id || /^y/i.test(CC(`Are ${docs[i].path} and ${docs[j].path} duplicates (${Math.round(score * 100)}% overlap)?`));
      if (same) duplicates.push(`${docs[i].id}=${docs[j].id}`);
    }
  }
  return duplicates;
}

// The files to work on.
fs.writeFile("kb/a.md", "Reset the café password 🎉");
fs.writeFile("kb/b.md", "Reset a cafe password now");
fs.writeFile("kb/c.md", "Reset the café password 🎉");
fs.writeFile("kb/d.md", "123");

// prompt: Are $SANDBOX/kb/a.md and $SANDBOX/kb/b.md duplicates (75% overlap)?
// answer: Yes
// prompt: Are $SANDBOX/kb/b.md and $SANDBOX/kb/c.md duplicates (75% overlap)?
// answer: no
// result: ["2dc75136=da6ea304", "2dc75136=2dc75136"]
