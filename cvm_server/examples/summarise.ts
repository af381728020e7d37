// Summarise a document too long for one context: summarise its parts, then merge the summaries.

interface Input {
  path?: string;
  output?: string;
  partChars?: number; // the most text that one task holds
}

const MERGED_AT_ONCE = 4;
const BREAKS = ["\n\n", "\n\r\n", "\n", ". ", " "];

function main({ path = "README.md", output = `${path}.summary.md`, partChars = 12_000 }: Input = {}) {
  if (!(partChars >= 400)) throw new RangeError("partChars must be at least 400");
  const text = fs.readFile(path);
  if (text === null) throw new Error(`Cannot read ${path}`);
  const parts = split(text, partChars).filter((part) => part.trim());
  if (parts.length === 0) throw new Error(`${path} is empty`);
  write(output, fs.readFile(output) ?? ""); // Fail now, not after the last answer.

  // Summaries are short enough that a merge holds no more text than a part.
  const maxLength = Math.floor(partChars / MERGED_AT_ONCE);
  const rules = `Keep names, figures and conclusions. Use at most ${maxLength} characters.`;
  const summary = { type: "string", minLength: 1, maxLength };
  const schema = { type: "object", required: ["summary"], properties: { summary } };
  const ask = (prompts: string[]): string[] => CC.all(prompts, { schema }).map((answer) => answer.summary);

  let summaries = ask(
    parts.map((part, i) => `Summarise part ${i + 1} of ${parts.length} of ${path}. ${rules}\n\n${part}`),
  );
  while (summaries.length > 1) {
    const groups: string[][] = [];
    while (summaries.length > 1) groups.push(summaries.splice(0, MERGED_AT_ONCE));
    const task = `Merge these summaries of consecutive parts of ${path} into one. ${rules}`;
    summaries = [...ask(groups.map((group) => `${task}\n\n${group.join("\n\n---\n\n")}`)), ...summaries];
  }
  write(output, `${summaries[0]}\n`);
  return { output, parts: parts.length, summary: summaries[0] };
}

function split(text: string, size: number): string[] {
  const parts: string[] = [];
  for (let start = 0; start < text.length; start += parts.at(-1)!.length) {
    const part = text.slice(start, start + size);
    parts.push(start + size < text.length ? cutAtBreak(part) : part);
  }
  return parts;
}

/** Ends `text` at the widest break in its second half, and never inside a character. */
function cutAtBreak(text: string): string {
  const found = BREAKS.find((mark) => text.lastIndexOf(mark) > text.length / 2);
  return found ? text.slice(0, text.lastIndexOf(found) + found.length) : text.replace(/[\ud800-\udbff]$/, "");
}

function write(path: string, text: string): void {
  if (!fs.writeFile(path, text)) throw new Error(`Cannot write ${path}`);
}
