console.log("top level first"); // expect: top level first

export function main(input) {
  console.log("main, given", input); // expect: main, given undefined
  return;
}

main();
// result: null
