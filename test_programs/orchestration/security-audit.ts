type Severity = "low" | "medium" | "high" | "critical";

interface Finding {
  file: string;
  line: number;
  severity: Severity;
  message: string;
}

const RANK: Record<Severity, number> = { critical: 0, high: 1, medium: 2, low: 3 };

function extractJson<T>(text: string): T | null {
  const fenced = text.match(/```(?:json)?\s*([\s\S]*?)```/);
  try {
    return JSON.parse(fenced ? fenced[1] : text) as T;
  } catch {
    return null;
  }
}

function main(input: { root?: string } = {}) {
  const root = input?.root ?? "src";
  const files = fs.listFiles(root, { recursive: true, filter: "*.ts" });
  const findings: Finding[] = [];

  for (const [i, file] of files.entries()) {
    const source = fs.readFile(file);
    if (!source?.trim()) continue;
    const answer = CC(`(${i + 1}/${files.length}) Audit ${file}. Reply with a JSON array of {line, severity, message}.\n\n${source}`);
    const parsed = extractJson<Omit<Finding, "file">[]>(answer);
    if (!Array.isArray(parsed)) {
      console.warn(`Could not parse the answer for ${file}`);
      continue;
    }
    findings.push(...parsed.map((f) => ({ ...f, file })));
  }

  findings.sort((a, b) => RANK[a.severity] - RANK[b.severity] || a.file.localeCompare(b.file) || a.line - b.line);
  const counts = findings.reduce((acc, { severity }) => {
    acc[severity] = (acc[severity] ?? 0) + 1;
    return acc;
  }, {} as Partial<Record<Severity, number>>);

  const report = ["# Security audit", "", ...findings.map((f) => `- **${f.severity.toUpperCase()}** ${f.file}:${f.line} ${f.message}`)];
  fs.writeFile("audit.md", report.join("\n") + "\n");
  return { total: findings.length, counts };
}

// The files to work on.
fs.writeFile("src/a.ts", "import { b } from \"./b\";\nexport function login(u) { return eval(u); } // TODO(ann): drop eval\nexport const port = process.env.PORT;\n");
fs.writeFile("src/b.ts", "import { c } from \"./util/c\";\nexport class B {} // FIXME leaks\nprocess.env[\"DB_URL\"];\n");
fs.writeFile("src/util/c.ts", "import { a } from \"../a\";\nexport const c = 1;\n");
fs.writeFile("src/empty.ts", " \n");

// prompt: "(1/4) Audit $SANDBOX/src/a.ts. Reply with a JSON array of {line, severity, message}.\n\nimport { b } from \"./b\";\nexport function login(u) { return eval(u); } // TODO(ann): drop eval\nexport const port = process.env.PORT;\n"
// answer: "Here:\n```json\n[{\"line\":2,\"severity\":\"low\",\"message\":\"x\"},{\"line\":1,\"severity\":\"critical\",\"message\":\"eval\"}]\n```"
// prompt: "(2/4) Audit $SANDBOX/src/b.ts. Reply with a JSON array of {line, severity, message}.\n\nimport { c } from \"./util/c\";\nexport class B {} // FIXME leaks\nprocess.env[\"DB_URL\"];\n"
// answer: Nothing found.
// prompt: "(4/4) Audit $SANDBOX/src/util/c.ts. Reply with a JSON array of {line, severity, message}.\n\nimport { a } from \"../a\";\nexport const c = 1;\n"
// answer: [{"line":3,"severity":"low","message":"y"}]
// expect: Could not parse the answer for $SANDBOX/src/b.ts
// file: audit.md "# Security audit\n\n- **CRITICAL** $SANDBOX/src/a.ts:1 eval\n- **LOW** $SANDBOX/src/a.ts:2 x\n- **LOW** $SANDBOX/src/util/c.ts:3 y\n"
// result: {"total": 3, "counts": {"critical": 1, "low": 2}}
