function main() {
  const items = ["a", 2, true];
  console.log(items[0], items[items.length - 1], items[9], items.at(9)); // expect: a true null undefined
  items[4] = "far";
  console.log(items.length, items[3]); // expect: 5 undefined
  items.push(null).push("end");
  console.log(items.join("|")); // expect: a|2|true|undefined|far|null|end
  console.log(items.slice(1, 3), items.slice(-1)); // expect: [2, true] ["end"]
  console.log(items.indexOf(2), items.indexOf("2"), [].join(",").length); // expect: 1 -1 0
}
