function attempt() {
  try {
    CC("Begin");
    throw new RangeError("too far");
  } finally {
    console.log(CC("Clean up"), CC("Anything else?"));
  }
}

function main() {
  attempt();
}
// answer: begun
// answer: done
// answer: no
// expect: done no
// error: UNCAUGHT line 4
