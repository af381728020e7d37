function main() {
  console.log("text", 1.5, true, null, undefined); // expect: text 1.5 true null undefined
  console.log(["a", 1]); // expect: ["a", 1]
  console.log({ k: [true] }); // expect: {"k": [true]}
  console.info("info"); // expect: info
  console.warn("warn"); // expect: warn
  console.error("error"); // expect: error
  print("print", 2); // expect: print 2
  console.log("one\ntwo");
  // expect: one
  // expect: two
}
