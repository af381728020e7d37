function main() {
  let count = 10;
  const name = "Ada";
  var legacy = true;
  let unset;
  console.log(count, name, legacy, unset, null);
  count = count + 1;
  legacy = "now text";
  console.log(count, legacy);
  console.log(hoisted);
  var hoisted = 1;
  console.log(0x1f, 0b101, 0o17, 1_000, 1.5e3, .25);
}
// expect: 10 Ada true undefined null
// expect: 11 now text
// expect: undefined
// expect: 31 5 15 1000 1500 0.25
