function main() {
  let n = 20;
  console.log((n += 4), (n -= 3), (n *= 2), (n /= 6), (n %= 4), (n **= 3));
  let text = "n=";
  text += n;
  const options = { unset: null, zero: 0, one: 1 };
  options.unset ??= "default";
  options.zero ||= 7;
  options.one &&= text;
  const totals = { a: 1 };
  totals[CC("Which key?")] += +CC("How much?");
  return [options, totals];
}
// prompt: Which key?
// answer: a
// prompt: How much?
// answer: 41
// expect: 24 21 42 7 3 27
// result: [{"unset": "default", "zero": 7, "one": "n=27"}, {"a": 42}]
