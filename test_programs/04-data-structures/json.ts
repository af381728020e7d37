function main() {
  const parsed = JSON.parse(CC("Some JSON"));
  console.log(parsed.items[1].ok, parsed.text.length, JSON.parse("1e2"), JSON.parse('"s"'));
  console.log(JSON.stringify({ ...parsed, skipped: undefined, when: new Date(0) }));
  console.log(JSON.stringify(parsed, ["items", "ok"], 2));
  return JSON.stringify({ a: 1, b: 2 }, (key, value) => (key === "b" ? CC("Replace b") : value));
}
// prompt: Some JSON
// answer: {"items": [1, {"ok": true}], "text": "a\n\u00e9"}
// prompt: Replace b
// answer: two
// expect: true 3 100 s
// expect: {"items":[1,{"ok":true}],"text":"a\né","when":"1970-01-01T00:00:00.000Z"}
// expect: {
// expect:   "items": [
// expect:     1,
// expect:     {
// expect:       "ok": true
// expect:     }
// expect:   ]
// expect: }
// result: "{\"a\":1,\"b\":\"two\"}"
