const SECTIONS = { feat: "Features", fix: "Bug fixes", perf: "Performance", docs: "Documentation" } satisfies Record<string, string>;

type Commit = { hash: string; type: string; scope?: string; breaking: boolean; subject: string };

function parse(line: string): Commit {
  const [hash, ...words] = line.split(" ");
  const message = words.join(" ");
  const m = /^(\w+)(?:\(([^)]+)\))?(!)?: (.+)$/.exec(message);
  if (!m) {
    const type = CC(`Which of ${Object.keys(SECTIONS).join("/")} is this commit? "${message}"`).trim();
    return { hash, type, breaking: false, subject: message };
  }
  const [, type, scope, bang, subject] = m;
  return { hash, type, scope, breaking: !!bang, subject };
}

function bump(version: string, commits: Commit[]): string {
  let [major, minor, patch] = version.split(".").map(Number);
  if (commits.some((c) => c.breaking)) [major, minor, patch] = [major + 1, 0, 0];
  else if (commits.some((c) => c.type === "feat")) [minor, patch] = [minor + 1, 0];
  else patch++;
  return [major, minor, patch].join(".");
}

function main(input: { version: string; date?: string }) {
  const commits = fs.readFile("commits.txt")!.split("\n").filter(Boolean).map(parse);
  const next = bump(input.version, commits);
  const date = (input.date ? new Date(input.date) : new Date()).toISOString().slice(0, 10);

  let out = `## ${next} (${date})\n`;
  for (const key in SECTIONS) {
    const own = commits.filter((c) => c.type === key);
    if (!own.length) continue;
    out += `\n### ${SECTIONS[key as keyof typeof SECTIONS]}\n\n`;
    out += own.map((c) => `- ${c.scope ? `**${c.scope}:** ` : ""}${c.subject} (${c.hash.substring(0, 7)})\n`).join("");
  }
  const intro = CC(`Write a one-line introduction for:\n${out}`);
  fs.writeFile("CHANGELOG.md", `${out}\n> ${intro}\n\n${fs.readFile("CHANGELOG.md") || ""}`);
  return next;
}

// The files to work on.
fs.writeFile("commits.txt", "a1b2c3d4e5 feat(ui): dark mode\nb2c3d4e5f6 fix: crash on start\nc3d4e5f6a7 made it faster\n");
fs.writeFile("CHANGELOG.md", "## 1.4.2\n");

// input: {"version": "1.4.2", "date": "2025-03-01"}
// prompt: Which of feat/fix/perf/docs is this commit? "made it faster"
// answer: "perf\n"
// prompt: "Write a one-line introduction for:\n## 1.5.0 (2025-03-01)\n\n### Features\n\n- **ui:** dark mode (a1b2c3d)\n\n### Bug fixes\n\n- crash on start (b2c3d4e)\n\n### Performance\n\n- made it faster (c3d4e5f)\n"
// answer: Darker and faster.
// file: CHANGELOG.md "## 1.5.0 (2025-03-01)\n\n### Features\n\n- **ui:** dark mode (a1b2c3d)\n\n### Bug fixes\n\n- crash on start (b2c3d4e)\n\n### Performance\n\n- made it faster (c3d4e5f)\n\n> Darker and faster.\n\n## 1.4.2\n"
// result: "1.5.0"
