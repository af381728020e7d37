// Work through a Markdown checklist, ticking each item only once it is done and verified.

interface Input {
  path?: string;
  attempts?: number; // for each item
}

interface Item {
  text: string;
  heading: string;
  occurrence: number; // among the items with the same text
  box: number; // the offset of the character between the brackets
}

const VERDICT = {
  type: "object",
  required: ["passed", "evidence"],
  properties: { passed: { type: "boolean" }, evidence: { type: "string", minLength: 1 } },
};

function main({ path = "TODO.md", attempts = 3 }: Input = {}) {
  if (!(attempts >= 1)) throw new RangeError("attempts must be at least 1");
  const text = read(path);
  const ticked: string[] = [];
  const open: { item: string; reason: string }[] = [];
  for (const item of findItems(text).filter(({ box }) => text[box] === " ")) {
    const reason = work(path, item, attempts);
    setBox(path, item, reason === null ? "x" : " ");
    if (reason === null) ticked.push(item.text);
    else open.push({ item: item.text, reason });
  }
  return { ticked, open };
}

/** Returns null once the item is verified, or else why it stays open. */
function work(path: string, { text, heading }: Item, attempts: number): string | null {
  const item = `this item of ${path}${heading && `, under "${heading}"`}:\n\n${text}\n\n`;
  let failure = "";
  for (let attempt = 1; attempt <= attempts; attempt++) {
    const retry = failure && `Attempt ${attempt} of ${attempts}. The last one ${failure}\n`;
    const status = CC(`Do ${item}${retry}Do not tick it. Answer "done", or "blocked" if it cannot be done.`, {
      choices: ["done", "blocked"],
    });
    if (status === "blocked") return "blocked";
    const { passed, evidence } = CC(`Verify ${item}Check the result itself, and say what you saw.`, {
      schema: VERDICT,
    });
    if (passed) return null;
    failure = `failed verification: ${evidence}`;
  }
  return failure;
}

function findItems(markdown: string): Item[] {
  const items: Item[] = [];
  const counts = new Map<string, number>();
  let heading = "";
  let fence = "";
  for (const { 0: line, index } of markdown.matchAll(/^.+/gm)) {
    if (fence) {
      if (line.trim().startsWith(fence)) fence = "";
      continue;
    }
    fence = line.match(/^\s*(`{3,}(?!.*`)|~{3,})/)?.[1] ?? "";
    heading = line.match(/^#+\s+(.*)/)?.[1] ?? heading;
    const [, lead, text] = line.match(/^(\s*(?:[-*+]|\d+[.)])\s+\[)[ xX]\]\s+(.*\S)/) ?? [];
    if (!text) continue;
    counts.set(text, (counts.get(text) ?? 0) + 1);
    items.push({ text, heading, occurrence: counts.get(text)!, box: index + lead.length });
  }
  return items;
}

/** Reads the file afresh and changes one character, so that edits made meanwhile are kept. */
function setBox(path: string, { text, occurrence }: Item, mark: string): void {
  const before = read(path);
  const item = findItems(before).find((other) => other.text === text && other.occurrence === occurrence);
  if (!item) throw new Error(`"${text}" is no longer in ${path}; start again to go on with the rest`);
  const after = before.slice(0, item.box) + mark + before.slice(item.box + 1);
  if (after !== before && !fs.writeFile(path, after)) throw new Error(`Cannot write ${path}`);
}

function read(path: string): string {
  const text = fs.readFile(path);
  if (text === null) throw new Error(`Cannot read ${path}`);
  return text;
}
