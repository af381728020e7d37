const key = { id: 1 };
const changes = [
  (map, set) => [map.set(key, "object"), set.add(key)],
  (map, set) => [map.set("a", map.get(key)), set.add(key)],
  (map, set) => [map.delete("a"), set.delete("a")],
  (map, set) => [map.set("a", "back"), set.add("a")],
  (map, set) => [map.clear(), set.clear()],
  (map, set) => [map.set(NaN, 1), set.add(NaN)],
];

function main() {
  const make = () => [new Map([["a", 1], ["b", 2]]), new Set("ab")];
  const direct = make();
  const aliased = make();
  const holder = { map: aliased[0], set: aliased[1] };
  for (const change of changes) {
    change(...direct);
    change(holder.map, holder.set);
    CC(JSON.stringify([...direct, ...aliased].map((table) => [...table])));
  }
  return [...direct, ...aliased].map((table) => [table.size, table.has(NaN)]);
}
// prompt: [[["a",1],["b",2],[{"id":1},"object"]],["a","b",{"id":1}],[["a",1],["b",2],[{"id":1},"object"]],["a","b",{"id":1}]]
// answer: ok
// prompt: [[["a","object"],["b",2],[{"id":1},"object"]],["a","b",{"id":1}],[["a","object"],["b",2],[{"id":1},"object"]],["a","b",{"id":1}]]
// answer: ok
// prompt: [[["b",2],[{"id":1},"object"]],["b",{"id":1}],[["b",2],[{"id":1},"object"]],["b",{"id":1}]]
// answer: ok
// prompt: [[["b",2],[{"id":1},"object"],["a","back"]],["b",{"id":1},"a"],[["b",2],[{"id":1},"object"],["a","back"]],["b",{"id":1},"a"]]
// answer: ok
// prompt: [[],[],[],[]]
// answer: ok
// prompt: [[[null,1]],[null],[[null,1]],[null]]
// answer: ok
// result: [[1, true], [1, true], [1, true], [1, true]]
