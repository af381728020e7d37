function parseCsv(text: string): string[][] {
  const rows: string[][] = [[]];
  let field = "";
  let quoted = false;
  for (let i = 0; i < text.length; i++) {
    const ch = text[i];
    if (quoted) {
      if (ch === '"' && text[i + 1] === '"') field += text[i++];
      else if (ch === '"') quoted = false;
      else field += ch;
      continue;
    }
    switch (ch) {
      case '"':
        quoted = true;
        break;
      case "\r":
        break;
      case ",":
      case "\n":
        rows.at(-1)!.push(field);
        field = "";
        if (ch === "\n") rows.push([]);
        break;
      default:
        field += ch;
    }
  }
  if (field) rows.at(-1)!.push(field);
  return rows.filter((r) => r.length > 0);
}

const money = (n: number) => "$" + n.toLocaleString("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

function main() {
  const [header, ...rows] = parseCsv(fs.readFile("expenses.csv") ?? "");
  const records = rows.map((row) => Object.fromEntries(header.map((h, i) => [h, row[i]])));
  const categories = new Map<string, string>();
  const totals: Record<string, number> = {};

  for (const { vendor, amount } of records) {
    if (!categories.has(vendor)) categories.set(vendor, CC(`One-word expense category for "${vendor}"?`).trim());
    const category = categories.get(vendor)!;
    totals[category] = (totals[category] || 0) + parseFloat(amount);
  }
  return Object.entries(totals)
    .sort(([, a], [, b]) => b - a)
    .map(([name, total]) => `${name}: ${money(total)}`);
}

// The files to work on.
fs.writeFile("expenses.csv", "vendor,amount\r\n\"Acme, \"\"Inc\"\"\",1200.5\r\nCafe,4.25\r\nCafe,3\r\n");

// prompt: One-word expense category for "Acme, "Inc""?
// answer: Tools
// prompt: One-word expense category for "Cafe"?
// answer: "Food\n"
// result: ["Tools: $1,200.50", "Food: $7.25"]
