function describe(code) {
  let notes = "";
  switch (code) {
    case 1:
    case 2:
      notes += "low ";
    case "3":
      notes += "fell through";
      break;
    default:
      notes += "unknown ";
    case 4:
      notes += "high";
  }
  return notes;
}

function main() {
  for (const code of [1, "3", 3, 4]) console.log(describe(code));
  const size = +CC("How many?");
  if (size > 10) return "many";
  else if (size > 5) return "some";
  else return "few";
}
// prompt: How many?
// answer: 7
// expect: low fell through
// expect: fell through
// expect: unknown high
// expect: high
// result: "some"
