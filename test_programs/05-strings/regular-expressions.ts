function main() {
  const pattern = /^error: (\w+)/gim;
  console.log(pattern.source, pattern.flags, pattern.global, pattern.ignoreCase, pattern.multiline, /a/.global);
  const log = "ERROR: disk\nok\nerror: net";
  console.log(/disk/.test(log), /^ok$/.test(log), log.match(pattern), log.match(/(\w+): (\w+)/), log.match(/none/));
  console.log("ann@host".replace(/(\w+)@(\w+)/, "$2:$1 [$&] $$"), "Aa a".replace(/a/gi, "-"));
  const { year, month } = "due 2025-03".match(/(?<year>\d{4})-(?<month>\d\d)/).groups;
  console.log(year, month, "$5 6 $7".match(/(?<=\$)\d/g), new RegExp("a.b", "s").test("a\nb"));
}
// expect: ^error: (\w+) gim true true true false
// expect: true false ["ERROR: disk", "error: net"] ["ERROR: disk", "ERROR", "disk"] null
// expect: host:ann [ann@host] $ -- -
// expect: 2025 03 ["5", "7"] true
