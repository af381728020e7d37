type State =
  | { kind: "draft"; feedback?: string }
  | { kind: "review"; text: string }
  | { kind: "done"; text: string }
  | { kind: "abandoned"; reason: string };

function assertNever(x: never): never {
  throw new Error("Unexpected state: " + JSON.stringify(x));
}

function main(input: { topic: string; maxRounds?: number }) {
  const { topic, maxRounds = 3 } = input;
  const history: State["kind"][] = [];
  let state: State = { kind: "draft" };
  let rounds = 0;

  loop: while (true) {
    history.push(state.kind);
    switch (state.kind) {
      case "draft": {
        if (++rounds > maxRounds) {
          state = { kind: "abandoned", reason: "too many rounds" };
          break;
        }
        const text: string = CC(`Draft a post about ${topic}.${state.feedback ? ` Feedback: ${state.feedback}` : ""}`);
        state = { kind: "review", text };
        break;
      }
      case "review": {
        const verdict: string = CC(`Reply APPROVE or give feedback:\n${state.text}`);
        state = /^\s*approve/i.test(verdict) ? { kind: "done", text: state.text } : { kind: "draft", feedback: verdict };
        break;
      }
      case "done":
        fs.writeFile(`posts/${topic.toLowerCase().replace(/\W+/g, "-")}.md`, state.text);
        break loop;
      case "abandoned":
        console.log("Abandoned:", state.reason);
        break loop;
      default:
        assertNever(state);
    }
  }
  return { rounds, history };
}

// input: {"topic": "Slow Tests"}
// prompt: Draft a post about Slow Tests.
// answer: draft one
// prompt: "Reply APPROVE or give feedback:\ndraft one"
// answer: Shorter please
// prompt: Draft a post about Slow Tests. Feedback: Shorter please
// answer: draft two
// prompt: "Reply APPROVE or give feedback:\ndraft two"
// answer: " Approved"
// file: posts/slow-tests.md draft two
// result: {"rounds": 2, "history": ["draft", "review", "draft", "review", "done"]}
