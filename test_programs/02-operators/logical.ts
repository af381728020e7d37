function main() {
  console.log("a" && 42, 0 && "b", "a" || "b", 0 || "fallback", !"a", !0, !!null);
  console.log(0 ?? 1, null ?? 1, undefined ?? null ?? "last");
  console.log(false && CC("Never asked"), true || CC("Never asked"), "kept" ?? CC("Never asked"));
  return CC("Left?") || CC("Right?");
}
// prompt: Left?
// answer: ""
// prompt: Right?
// answer: right
// expect: 42 0 a fallback false true false
// expect: 0 1 last
// expect: false true kept
// result: "right"
