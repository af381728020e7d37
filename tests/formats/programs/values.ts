// Every kind of value, made before the first pause and changed before the second.
function main() {
  const list = [1, -0, NaN, null, undefined, true, "é🎉", "\ud83d"];
  const object = Object.freeze({ "a.b": list, $set: list, "": Math.max });
  const record = { gone: 1, kept: 2 };
  const map = new Map([[list, "by identity"], ["gone", 0]]);
  const set = new Set("ab");
  const keys = set.values();
  const regex = /a/g;
  const date = new Date(0);
  const error = new TypeError("first");
  const count = () => count.calls;
  const long = "x".repeat(300);
  let text = long + "a";

  text += CC("First");
  list.shift();
  list[2] = list;
  list.tag = "named";
  delete record.gone;
  record.added = long;
  map.delete("gone");
  set.add("c");
  keys.next();
  regex.test("aa");
  date.setTime(5);
  error.message = "second";
  count.calls = 7;

  text += CC("Second") + CC("Third");
  console.log(Object.is(list[0], -0), list[1], list[2] === list, list[3], list[4], list[5], list.tag);
  console.log(list[6].charCodeAt(0), object["a.b"] === object.$set, object[""](1, 2), Object.isFrozen(object));
  console.log(Object.keys(record).join(), record.added.length, map.get(list), map.size, [...keys].join());
  console.log(regex.lastIndex, date.getTime(), String(error), count(), text.slice(299));
}
// answer: b
// answer: c
// answer: d
// expect: true NaN true undefined true é🎉 named
// expect: 55357 true 2 true
// expect: kept,added 300 by identity 1 b,c
// expect: 1 5 TypeError: second 7 xabcd
// result: null
