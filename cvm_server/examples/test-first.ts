// Build a feature test first: red, green and refactor for each behaviour, with bounded retries.

interface Input {
  goal?: string; // without one, it is read from `spec`
  spec?: string;
  command?: string; // such as "npm test"
  attempts?: number; // for each phase
}

interface TestRun {
  passed: number;
  failed: number;
  notes: string;
}

const COUNT = { type: "integer", minimum: 0 };
const TEST_RUN = {
  type: "object",
  required: ["passed", "failed", "notes"],
  properties: { passed: COUNT, failed: COUNT, notes: { type: "string" } },
};
const BEHAVIOURS = { type: "array", minItems: 1, uniqueItems: true, items: { type: "string", minLength: 1 } };

function main({ goal, spec = "SPEC.md", command = "the project's tests", attempts = 3 }: Input = {}) {
  if (!(attempts >= 1)) throw new RangeError("attempts must be at least 1");
  goal ||= fs.readFile(spec)?.trim();
  if (!goal) throw new Error(`Cannot read a goal from ${spec}; write it there, or give input.goal`);

  /** Asks until the reported test run is the one that this phase must end in. */
  function phase(task: string, wanted: string, holds: (run: TestRun) => boolean): TestRun {
    let last = "";
    for (let attempt = 1; attempt <= attempts; attempt++) {
      const retry = last && `\nAttempt ${attempt} of ${attempts}. The last one ended with ${last}`;
      const run: TestRun = CC(
        `Goal: ${goal}\n\n${task}\nThen run ${command} and report the counts. Wanted: ${wanted}.${retry}`,
        { schema: TEST_RUN },
      );
      if (holds(run)) return run;
      last = `${run.passed} passed, ${run.failed} failed: ${run.notes}`;
    }
    throw new Error(`Gave up after attempt ${attempts}. ${task} Wanted ${wanted}, but got ${last}`);
  }

  function passing(task: string, least: number): number {
    const wanted = `no failure and at least ${least} passed`;
    return phase(task, wanted, (run) => run.failed === 0 && run.passed >= least).passed;
  }

  const behaviours: string[] = CC(
    `Goal: ${goal}\n\nList the small, testable behaviours that the code still lacks, simplest first.`,
    { schema: BEHAVIOURS },
  );
  let passed = passing("BASELINE: add nothing yet, and repair any test that already fails.", 0);
  for (const behaviour of behaviours) {
    const red = `RED: write one test, and no other code, for "${behaviour}".`;
    phase(red, "only the new test fails", (run) => run.failed === 1 && run.passed >= passed);
    passed = passing(`GREEN: write the least code that passes the test for "${behaviour}".`, passed + 1);
    passed = passing(`REFACTOR: tidy the code for "${behaviour}" without changing what it does.`, passed);
    console.log(`Done: ${behaviour}`);
  }
  return { behaviours, passed };
}
