interface Job { name: string; needs: string[]; tries?: number }

function retrying<T>(job: Job, work: () => T): T {
  for (;;) {
    try {
      return work();
    } catch (error) {
      console.warn(`${job.name}: ${(error as Error).message}`);
    } finally {
      job.tries = (job.tries ?? 0) + 1;
    }
  }
}

function main(): object {
  const jobs = new Map<string, Job>(
    ["ship: test docs", "test: build", "docs: build", "build:"].map((line) => {
      const [name, ...needs] = line.match(/\w+/g)!;
      return [name, { name, needs }];
    }),
  );
  const finished = new Set<string>();
  let clock = new Date("2025-01-31T23:30:00Z");

  const run = (job: Job): void => {
    job.needs.filter((name) => !finished.has(name)).forEach((name) => run(jobs.get(name)!));
    const minutes = retrying(job, () => {
      const { count } = /(?<count>\d+) min/.exec(CC(`Run ${job.name}`))?.groups ?? {};
      if (!count) throw new SyntaxError("no duration");
      return parseInt(count, 10);
    });
    clock = new Date(clock.getTime() + minutes * 60_000);
    finished.add(job.name);
  };
  run(jobs.get("ship")!);

  const tries = Object.fromEntries([...jobs].map(([name, { tries }]) => [name, tries]));
  return { order: [...finished], tries, end: clock.toISOString() };
}
// prompt: Run build
// answer: took 20 min
// prompt: Run test
// answer: it hung
// prompt: Run test
// answer: 15 min
// prompt: Run docs
// answer: 5 min
// prompt: Run ship
// answer: 1 min
// expect: test: no duration
// result: {"order": ["build", "test", "docs", "ship"], "tries": {"ship": 1, "test": 2, "docs": 1, "build": 1}, "end": "2025-02-01T00:11:00.000Z"}
