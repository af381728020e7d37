// Each answer grows an array of objects, an object's keys, a Map and a string.
// It first reads the files of `input.hold`, if given, and does not touch them again until the end.
function main(input) {
  const held = input?.hold ? getFiles(input.hold, false).map((path) => JSON.parse(fs.readFile(path))) : [];
  const items = [];
  const byName = {};
  const byStep = new Map();
  let report = "";
  for (let step = 1; ; step++) {
    const answer = CC(`Review item ${step}`);
    if (answer === "stop") break;
    items.push({ step, answer });
    byName[`item-${step}`] = answer;
    byStep.set(step, answer);
    report += answer + "\n";
  }
  console.log(held.flat().reduce((chars, record) => chars + record.text.length, 0));
  const lines = report.split("\n").slice(0, -1);
  return [items.map((item) => item.answer), Object.values(byName), [...byStep.values()], lines].map(summarise);
}
