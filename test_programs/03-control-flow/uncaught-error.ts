function check(answer) {
  if (answer !== "ok") throw new Error("bad answer");
}

function main() {
  try {
    ["first", "second"].map((name) => CC(name)).forEach(check);
  } finally {
    console.log("cleaned up"); // expect: cleaned up
  }
}
// answer: ok
// answer: no
// error: UNCAUGHT line 2
