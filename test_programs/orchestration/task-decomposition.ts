interface Task {
  title: string;
  parent?: Task;
  children: Task[];
  result?: string;
}

const MAX_DEPTH = 2;

function lineage(task: Task): string {
  const titles: string[] = [];
  for (let t: Task | undefined = task; t; t = t.parent) titles.unshift(t.title);
  return titles.join(" > ");
}

function solve(task: Task, depth = 0): void {
  const answer = depth < MAX_DEPTH ? CC(`Split "${lineage(task)}" into a bullet list, or say ATOMIC.`) : "ATOMIC";
  const bullets = answer.match(/^\s*(?:[-*•]|\d+[.)])\s+.+$/gm) || [];
  task.children = bullets.map((b) => ({ title: b.replace(/^\s*\S+\s+/, ""), parent: task, children: [] }));
  if (task.children.length === 0) task.result = CC(`Do it: ${lineage(task)}`);
  else task.children.forEach((child) => solve(child, depth + 1));
}

function render({ title, children, result }: Task, indent = ""): string[] {
  return [`${indent}- ${title}${result ? ` ✅ ${result}` : ""}`, ...children.map((c) => render(c, indent + "  ")).flat()];
}

const main = (input: { goal: string }) => {
  const root: Task = { title: input.goal, children: [] };
  solve(root);
  fs.writeFile("plan.json", JSON.stringify(root, (k, v) => (k === "parent" ? undefined : v), 1));
  return render(root).join("\n");
};

// input: {"goal": "Launch"}
// prompt: Split "Launch" into a bullet list, or say ATOMIC.
// answer: "- Build\n2) Announce"
// prompt: Split "Launch > Build" into a bullet list, or say ATOMIC.
// answer: "• Code\n* Test"
// prompt: Do it: Launch > Build > Code
// answer: coded
// prompt: Do it: Launch > Build > Test
// answer: tested
// prompt: Split "Launch > Announce" into a bullet list, or say ATOMIC.
// answer: ATOMIC
// prompt: Do it: Launch > Announce
// answer: posted
// file: plan.json "{\n \"title\": \"Launch\",\n \"children\": [\n  {\n   \"title\": \"Build\",\n   \"children\": [\n    {\n     \"title\": \"Code\",\n     \"children\": [],\n     \"result\": \"coded\"\n    },\n    {\n     \"title\": \"Test\",\n     \"children\": [],\n     \"result\": \"tested\"\n    }\n   ]\n  },\n  {\n   \"title\": \"Announce\",\n   \"children\": [],\n   \"result\": \"posted\"\n  }\n ]\n}"
// result: "- Launch\n  - Build\n    - Code ✅ coded\n    - Test ✅ tested\n  - Announce ✅ posted"
