const changes = [
  (object) => (object.added = 1),
  (object) => object.added++,
  (object) => (object.inner.text += " and more"),
  (object) => delete object.first,
  (object) => (object.first = "now last"),
  (object) => Object.assign(object, { added: 0, merged: true }),
  (object) => ([object.added, object.merged] = [object.merged, object.added]),
  (object) => Object.freeze(object),
];

function main() {
  const direct = { first: 1, inner: { text: "a" } };
  const aliased = structuredClone(direct);
  const holder = [aliased];
  for (const change of changes) {
    change(direct);
    change(holder[0]);
    CC(JSON.stringify([direct, aliased]));
  }
  try {
    aliased.added = "too late";
  } catch (error) {
    console.log(error.name);
  }
  return [direct, aliased];
}
// prompt: [{"first":1,"inner":{"text":"a"},"added":1},{"first":1,"inner":{"text":"a"},"added":1}]
// answer: ok
// prompt: [{"first":1,"inner":{"text":"a"},"added":2},{"first":1,"inner":{"text":"a"},"added":2}]
// answer: ok
// prompt: [{"first":1,"inner":{"text":"a and more"},"added":2},{"first":1,"inner":{"text":"a and more"},"added":2}]
// answer: ok
// prompt: [{"inner":{"text":"a and more"},"added":2},{"inner":{"text":"a and more"},"added":2}]
// answer: ok
// prompt: [{"inner":{"text":"a and more"},"added":2,"first":"now last"},{"inner":{"text":"a and more"},"added":2,"first":"now last"}]
// answer: ok
// prompt: [{"inner":{"text":"a and more"},"added":0,"first":"now last","merged":true},{"inner":{"text":"a and more"},"added":0,"first":"now last","merged":true}]
// answer: ok
// prompt: [{"inner":{"text":"a and more"},"added":true,"first":"now last","merged":0},{"inner":{"text":"a and more"},"added":true,"first":"now last","merged":0}]
// answer: ok
// prompt: [{"inner":{"text":"a and more"},"added":true,"first":"now last","merged":0},{"inner":{"text":"a and more"},"added":true,"first":"now last","merged":0}]
// answer: ok
// expect: TypeError
// result: [{"inner": {"text": "a and more"}, "added": true, "first": "now last", "merged": 0}, {"inner": {"text": "a and more"}, "added": true, "first": "now last", "merged": 0}]
